-- Finds the tables of a file, such as the intervals of one test.
--
-- Rows of numbers come in runs, which a line of text interrupts. Not every run is a table, since a
-- preamble holds numbers too.
local cell = require "viscopat.read_table.cell"

local blocks = {}

local SAMPLE, OPENING = 1000, 20

---Rows of numbers with no line of text between them.
---@class Run
---@field first integer a position among the file's rows
---@field last integer
---@field columns table<integer, boolean> those in which its opening rows have numbers
---@field usual Row one with the commonest arrangement of numbers
---@field numeric integer[] the columns in which that row has numbers
---@field count integer how many rows are arranged so
---@field weight number

---A table with the text around it.
---@class Block
---@field rows Row[]
---@field start integer where its numbers begin among these rows
---@field usual Row
---@field numeric integer[]

---Whether a row is a setting, such as "Gap:" and its value.
---@param row Row
---@return boolean
function blocks.is_labelled(row)
  return row[1]:find("[:=]$") ~= nil
end

---@param row Row
---@param missing table<string, boolean>?
---@return integer[]
local function numeric_columns(row, missing)
  local numeric = {}
  for j, text in ipairs(row) do
    if cell.kind(text, missing) == "number" then numeric[#numeric + 1] = j end
  end
  return numeric
end

---Whether a row has text, and no number, where the run has numbers. One word repeated along the
---row, such as "overload", is a faulty row of data.
---@param row Row
---@param run Run
---@param missing table<string, boolean>?
---@return boolean
local function interrupts(row, run, missing)
  local words, different = 0, {}
  for j, text in ipairs(row) do
    local kind = run.columns[j] and cell.kind(text, missing)
    if kind == "number" then return false end
    if kind == "text" then
      words = words + 1
      if text ~= different[1] then different[#different + 1] = text end
    end
  end
  return words == 1 or #different > 1
end

---Whether a comment repeats one above the run with other names or units in some columns, as the
---header of a further table does.
---@param rows Row[]
---@param comment Row
---@param run Run
---@return boolean
local function renames(rows, comment, run)
  for i = run.first - 1, math.max(run.first - 2, 1), -1 do
    local header, same, other = rows[i], false, false
    if not header.comment or #header < #run.columns then return false end
    for j, text in ipairs(#comment == #header and comment or {}) do
      if text:find("%d") and cell.kind(text) == "number" or text:find("[:=]") then return false end
      same = same or text == header[j] and text:find("[^#%%]") ~= nil
      other = other or text ~= header[j]
    end
    if same then return other end
  end
  return false
end

---@param rows Row[]
---@param options table
---@return Run[]
local function find_runs(rows, options)
  local runs, run = {}, nil
  for i, row in ipairs(rows) do
    if options.headers[row.line] or row.comment and run and renames(rows, row, run) then
      run = nil
    elseif not row.comment then
      if run and (blocks.is_labelled(row) ~= blocks.is_labelled(rows[run.first])
        or interrupts(row, run, options.missing)) then
        run = nil
      end
      if not run or i < run.first + OPENING then
        for _, j in ipairs(numeric_columns(row, options.missing)) do
          if not run then
            run = { first = i, columns = {} }
            runs[#runs + 1] = run
          end
          run.columns[j] = true
        end
      end
      if run then run.last = i end
    end
  end
  return runs
end

---Finds a run's usual row. Rows with several numbers weigh more, since a preamble may hold many
---lines with one each, and settings weigh next to nothing.
---@param run Run
---@param rows Row[]
---@param missing table<string, boolean>?
local function weigh(run, rows, missing)
  local counts, stride = {}, (run.last - run.first) // SAMPLE + 1
  run.weight = 0
  for i = run.first, run.last, stride do
    local row = rows[i]
    local numeric = row.comment and {} or numeric_columns(row, missing)
    local pattern = table.concat(numeric, ",") .. ":" .. #row
    counts[pattern] = (counts[pattern] or 0) + stride
    local weight = counts[pattern] * (#numeric > 1 and 8 + #numeric or #numeric)
      * (blocks.is_labelled(row) and 1e-3 or 1)
    if weight >= run.weight then
      run.weight, run.usual, run.numeric, run.count = weight, row, numeric, counts[pattern]
    end
  end
end

---The words of the two lines above a run, and how many have a word over each column of numbers.
---@param run Run
---@param rows Row[]
---@return table<string, boolean>
---@return integer headers
local function words_above(run, rows)
  local words, headers = {}, 0
  for i = math.max(run.first - 2, 1), run.first - 1 do
    local count = 0
    for _, j in ipairs(run.numeric) do
      if cell.kind(rows[i][j]) == "text" then words[rows[i][j]], count = true, count + 1 end
    end
    if count == #run.numeric and #rows[i] == #run.usual then headers = headers + 1 end
  end
  return words, headers
end

---How much a run looks like a table. A single row with other columns than the main table's may as
---well be a part of the preamble, unless it has both a header and units.
---@param run Run
---@param main Run the heaviest
---@param rows Row[]
---@return "table"|"row"|nil
local function judge(run, main, rows)
  if run == main then return "table" end
  if blocks.is_labelled(run.usual) ~= blocks.is_labelled(main.usual) then return nil end
  if table.concat(run.numeric, ",") == table.concat(main.numeric, ",") then return "table" end
  local words, headers = words_above(run, rows)
  local headed = headers > 0
  local named = run.numeric[1] > 1 and cell.kind(run.usual[1]) == "text"
  if named and not (headed and #run.numeric > 1) then return nil end
  for word in pairs(headed and words_above(main, rows) or {}) do
    if words[word] then return "table" end
  end
  if #run.numeric == 1 and not (headed and run.count > 1) then return nil end
  if run.count > 1 or headers > 1 and not named then return "table" end
  return not named and "row" or nil
end

---@param runs Run[]
---@param rows Row[]
---@return Run[] those that are tables
local function choose(runs, rows)
  local main, verdicts, tables, chosen = runs[1], {}, 0, {}
  for _, run in ipairs(runs) do
    if run.weight >= main.weight then main = run end
  end
  for i, run in ipairs(runs) do
    verdicts[i] = judge(run, main, rows)
    tables = tables + (verdicts[i] == "table" and 1 or 0)
  end
  for i, run in ipairs(runs) do
    if verdicts[i] == "table" or verdicts[i] and (tables > 1 or run.first > main.first) then
      chosen[#chosen + 1] = run
    end
  end
  return chosen
end

---The last row of a table that another follows. Lines such as "Interval,2" introduce the next.
---@param run Run
---@param rows Row[]
---@param missing table<string, boolean>?
---@return integer
local function end_of(run, rows, missing)
  local last = run.last
  while last > run.first do
    local row = rows[last]
    local worded = row[1]:find("^%a") and cell.kind(row[1], missing) == "text"
    if not row.comment and (not worded or cell.kind(run.usual[1]) == "text") then break end
    last = last - 1
  end
  return last
end

---Cuts a file's rows into blocks. The text between two tables goes with the second.
---@param rows Row[]
---@param options table
---@param from integer numbers above this line are only a preamble
---@return Block[]
function blocks.find(rows, options, from)
  local runs, found, first = {}, {}, 1
  for _, run in ipairs(find_runs(rows, options)) do
    weigh(run, rows, options.missing)
    if rows[run.first].line > from then runs[#runs + 1] = run end
  end
  runs = choose(runs, rows)
  for i, run in ipairs(runs) do
    local last = runs[i + 1] and end_of(run, rows, options.missing) or #rows
    found[i] = { rows = table.move(rows, first, last, 1, {}), start = run.first - first + 1,
      usual = run.usual, numeric = run.numeric }
    first = last + 1
  end
  return found
end

return blocks

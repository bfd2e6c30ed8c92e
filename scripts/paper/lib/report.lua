-- Writes index.html: each figure with its caption, data and script, and then the verdicts. The page
-- loads nothing from outside its folder.
local contents = require "lib.contents"
local paper = require "lib.paper"
local runs = require "lib.runs"

local ENTITIES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;" }

---HTML from a template, whose every %s is filled with plain text.
---@param template string
---@param ... any
---@return string
local function html(template, ...)
  local texts = { ... }
  for i, text in ipairs(texts) do texts[i] = tostring(text):gsub('[&<>"]', ENTITIES) end
  return template:format(table.unpack(texts))
end

---@param name string
---@return boolean
local function exists(name)
  local file <close> = io.open(paper.path(name), "rb")
  return file ~= nil
end

---@param verdicts table[]
---@return string
local function verdict_table(verdicts)
  local labels, rows = {}, {}
  for _, item in ipairs(contents) do labels[item[1]] = item[2] end
  for i, each in ipairs(verdicts) do
    rows[i] = html('<tr><td><a href="#%s">%s</a><td>%s<td class="value">%s<td class="%s">%s%s',
      each.item, labels[each.item], each.text, each.value, each.verdict:gsub(" ", "-"),
      each.verdict, each.verdict == each.expected and "" or " (unexpected)")
  end
  return '<table class="verdicts"><tr><th>Where<th>What the paper says'
    .. "<th>Computed in this run<th>Verdict\n" .. table.concat(rows, "\n") .. "\n</table>"
end

---@param name string of a file from paper.table
---@return string
local function data_table(name)
  local rows = {}
  for line in io.lines(paper.path(name)) do
    local cell = rows[1] and "<td>%s" or "<th>%s"
    rows[#rows + 1] = "<tr>" .. (line .. ","):gsub("(.-),", function(text)
      return html(cell, text:find("%.") and tonumber(text) and ("%.6g"):format(text) or text)
    end)
  end
  return '<div class="wide"><table>' .. table.concat(rows, "\n") .. "</table></div>"
end

---@param content string HTML
---@param caption string
---@return string
local function figure(content, caption)
  return "<figure>" .. content .. html("<figcaption>%s</figcaption></figure>", caption)
end

---@param item table a movie's
---@return string
local function final_errors(item)
  local parts = {}
  for i = 1, #item.runs, 2 do -- each problem by both schemes
    parts[#parts + 1] = ("%s, %s"):format(paper.titles[item.runs[i]:match("%S+")],
      paper.by_scheme("%s", { upwind = runs.error(runs.get(item.runs[i]), "n"),
        fitted = runs.error(runs.get(item.runs[i + 1]), "n") }))
  end
  return (" The error in n at the end: %s."):format(table.concat(parts, "; "))
end

---@param item table
---@return string
local function folds(item)
  for _, name in ipairs(not item.early and item.runs or {}) do
    local run <close> = runs.get(name)
    if run:info().least_strain < -1 then
      return (" In the run by %s%s, the strain passes −1 before t = %g: the matrix folds over.")
        :format(name:find("upwind") and "the " or "", paper.scheme_titles[run:info().scheme],
          run:time())
    end
  end
  return ""
end

---An item's pictures or table, and the links to its files.
---@param item table
---@return string
local function results(item)
  local parts, files, links = {}, {}, {}
  local pictures = { not item.table and item.caption and { item[1], item.caption } or nil }
  for _, more in ipairs(item.more or {}) do pictures[#pictures + 1] = more end
  if item.table then
    files[1] = item[1] .. ".csv"
    parts[1] = figure(data_table(files[1]), item.caption)
  end
  for _, each in ipairs(pictures) do
    local name, caption = table.unpack(each)
    if item.movie then caption = caption .. final_errors(item) end
    caption = caption .. folds(item)
    local picture = name .. (item.movie and ".gif" or ".png")
    parts[#parts + 1] = figure(exists(picture)
      and html('<a href="%s"><img src="%s" alt="%s"></a>', picture, picture, item[3])
      or '<p class="not-tested">Not drawn: this needs the package gnuplot-nox.</p>', caption)
    for _, ending in ipairs{ ".pdf", ".mp4", ".csv" } do files[#files + 1] = name .. ending end
  end
  for _, run in ipairs(item.runs or {}) do files[#files + 1] = runs.file(run) end
  for _, file in ipairs(files) do
    if exists(file) then links[#links + 1] = html('<a href="%s">%s</a>', file, file) end
  end
  return ('%s\n<p class="files">%s</p>'):format(table.concat(parts, "\n"), table.concat(links, " "))
end

---@param read fun(name: string): string
---@param script string
---@return string
local function listing(read, script)
  return html("<details><summary>scripts/paper/%s</summary><pre>%s</pre></details>", script,
    read(script))
end

---@param read fun(name: string): string
---@param item table
---@param outcomes table
---@return string
local function section(read, item, outcomes)
  local failure = outcomes[item[1]].error
  for _, run in ipairs(item.runs or {}) do failure = outcomes[run].error or failure end
  return table.concat({
    html('<section id="%s"><h2>%s. %s</h2>', item[1], item[2], item[3]),
    failure and html('<pre class="not-tested">Failed: %s</pre>', failure) or results(item),
    listing(read, item[1] .. ".lua"), "</section>",
  }, "\n")
end

---@param read fun(name: string): string gives a file of scripts/paper
---@param verdicts table[]
---@param outcomes table
---@return string path
return function(read, verdicts, outcomes)
  local sections, links, shared, holding = {}, {}, {}, 0
  for i, item in ipairs(contents) do
    sections[i], links[i] = section(read, item, outcomes),
      html('<a href="#%s">%s</a>', item[1], item[2])
  end
  for i, name in ipairs{ "paper", "maps", "runs", "statements/linear", "statements/simulated" } do
    shared[i] = listing(read, "lib/" .. name .. ".lua")
  end
  for _, each in ipairs(verdicts) do holding = holding + (each.verdict == "holds" and 1 or 0) end
  local page = read("lib/report.html"):gsub("{{(%w+)}}", {
    size = paper.quick and "This is a quick run: the maps are coarse, the 2D runs are on " ..
      "a quarter of the paper's square, and each movie has two frames." or "",
    holding = holding, statements = #verdicts, links = table.concat(links, "\n"),
    verdicts = verdict_table(verdicts), sections = table.concat(sections, "\n"),
    shared = table.concat(shared, "\n"),
  })
  local file <close> = assert(io.open(paper.path("index.html"), "wb"))
  assert(file:write(page))
  assert(file:flush())
  return paper.path("index.html")
end

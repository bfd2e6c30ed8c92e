-- `viscopat paper`: computes each simulation once, runs every script, tests the paper's statements
-- and writes the report. It uses all the cores.
local vp = require "viscopat"

---@class Statement
---@field [1] string the item of the contents that it is about
---@field [2] string what the paper says
---@field [3] fun(results: table): boolean, string whether it holds, and the computed value
---@field differs? boolean it is known not to hold

---Runs jobs side by side, in their order.
---@param label string
---@param names string[]
---@param work fun(name: string): table?
---@param outcomes table gathers { value =, error = } by name
local function run_all(label, names, work, outcomes)
  for _, outcome in ipairs(vp.sweep{ label = label, over = { job = names },
    run = function(point) return work(point.job) or {} end }) do
    outcomes[outcome.point.job] = outcome
  end
end

---The jobs that wait for nothing, and the scripts that wait for simulations.
---@param contents table[]
---@return string[] first
---@return string[] second
local function schedule(contents)
  local first, second, cost = {}, {}, {}
  for i, item in ipairs(contents) do
    table.insert(item.runs and second or first, 1, item[1]) -- the later ones take longer
    cost[item[1]] = 1 + i / #contents
    for _, run in ipairs(item.runs or {}) do
      if not cost[run] then first[#first + 1] = run end
      cost[run] = run:find("2d") and (run:find("upwind") and 4 or 3)
        + (run:find("maxwell") and 2 or 0) or 0
    end
  end
  table.sort(first, function(a, b) return cost[a] > cost[b] or cost[a] == cost[b] and a < b end)
  return first, second
end

---@param outcomes table
---@return table[] verdicts
local function judge(outcomes)
  local results, verdicts = {}, {}
  for name, outcome in pairs(outcomes) do results[name] = outcome.value end
  for _, module in ipairs{ "lib.statements.linear", "lib.statements.simulated" } do
    for _, group in ipairs((require(module))) do
      for _, statement in ipairs(group) do
        local tested, holds, value = pcall(statement[3], results)
        verdicts[#verdicts + 1] = {
          item = statement[1], text = statement[2], value = tested and value or tostring(holds),
          verdict = not tested and "not tested" or holds and "holds" or "differs",
          expected = statement.differs and "differs" or "holds",
        }
      end
    end
  end
  return verdicts
end

---Prints the outcome.
---@param verdicts table[]
---@param outcomes table
---@return boolean success
local function summarise(verdicts, outcomes)
  local counts, success = { holds = 0, differs = 0, ["not tested"] = 0 }, true
  for _, outcome in pairs(outcomes) do success = success and not outcome.error end
  for _, each in ipairs(verdicts) do
    local failed = each.verdict == "not tested" or each.expected == "holds"
      and each.verdict ~= "holds"
    counts[each.verdict], success = counts[each.verdict] + 1, success and not failed
    if each.verdict ~= "holds" then
      print(("%s%s: %s\n    %s"):format(each.verdict, failed and " (FAILED)" or "", each.text,
        each.value:gsub("\n", "\n    ")))
    end
  end
  print(("%d statements: %d hold, %d differ."):format(#verdicts, counts.holds, counts.differs))
  return success
end

---@param read fun(name: string): string gives a file of scripts/paper
---@param settings { dir: string, quick: boolean }
---@return boolean success every script ran, and every statement that should hold does
return function(read, settings)
  settings.runs_are_ready = true
  package.loaded["lib.settings"] = settings
  local contents, runs, outcomes = require "lib.contents", require "lib.runs", {}
  ---@param name string a run or a script
  ---@return table?
  local function work(name)
    if name:find(" ") then return runs.compute(name) end
    return assert(load(read(name .. ".lua"), ("@scripts/paper/%s.lua"):format(name)))()
  end
  local first, second = schedule(contents)
  run_all("simulations and maps", first, work, outcomes)
  run_all("figures and movies", second, work, outcomes)
  local verdicts = judge(outcomes)
  local report = require("lib.report")(read, verdicts, outcomes)
  local success = summarise(verdicts, outcomes)
  print("The report is " .. report)
  return success
end

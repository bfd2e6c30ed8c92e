-- Keeps the definitions in scripts/editor in step with the module: its functions, the methods of
-- its objects, their parameters, the keys of their options and the fields of their results. The
-- module is asked for its keys and methods by the errors that a typo gets.
local T = require "harness"
local check = require "viscopat.check"
local tree = require "tree"
local vp = require "viscopat"

---- The definitions ----

local classes, aliases, all_text = {}, {}, ""

local function read_definitions(text)
  local class_name, parameters = nil, {}
  for line in text:gmatch("[^\n]+") do
    local tag, name, rest = line:match("^%-%-%-@(%a+) ([%w_.]+)(.*)")
    local separator, method = line:match("^function %w+([.:])([%w_]+)")
    if tag == "class" then
      class_name, classes[name] = name, { parents = rest, fields = {}, functions = {} }
    elseif tag == "alias" then
      aliases[name] = true
    elseif tag == "field" then
      classes[class_name].fields[name] = rest
    elseif tag == "param" then
      parameters[#parameters + 1] = { name = name, type = rest:match("^%?? (.*)") }
    elseif method then
      classes[class_name].functions[method] = { parameters = parameters,
        is_method = separator == ":", signature = line:match("%((.*)%)") }
      parameters = {}
    end
  end
end

for _, file in ipairs(tree.files("scripts/editor", "*.lua")) do
  read_definitions(tree.read(file))
  all_text = all_text .. tree.read(file)
end

local function fields_of(name, fields)
  fields = fields or {}
  for key, type in pairs(classes[name].fields) do fields[key] = type end
  for parent in classes[name].parents:gmatch("[%w.]+") do fields_of(parent, fields) end
  return fields
end

-- The keys of a parameter's or a field's type, if it is a table of options.
local function options_of(type)
  local class, inline = type:match("^%?? ?(viscopat%.%a+Options)%f[^%a[]"), type:match("^{(.*)}$")
  if class then return fields_of(class) end
  local fields = inline and {}
  for key in (inline or ""):gmatch("([%w_]+)%??:") do fields[key] = "" end
  return fields
end

---- The module ----

local t = vp.logspace(0.1, 10, 9)
local law, series = vp.maxwell{}, { x = t, y = t }
local model = vp.model{ law = law }
local sim = vp.simulation{ model = model, grid = { cells = 32 }, output = { file = "run.h5" } }
sim:run(1)
local fit = vp.fit{ prony = 1, t = t, relaxation = vp.sls{}:relaxation(t), quiet = true }
local ranking = vp.rank_fits{ fit }
local branch = vp.branch{ model = model:with{ turnover = function(_, rho) return 1 - rho end },
  parameter = "tau", range = { 0.01, 0.02 }, grid = { cells = 8 }, mode = 0, step = 1 }

local objects = {
  viscopat = vp, ["viscopat.Plot"] = vp.plot, ["viscopat.Array"] = t, ["viscopat.Law"] = law,
  ["viscopat.Model"] = model, ["viscopat.Simulation"] = sim, ["viscopat.Run"] = sim:saved(),
  ["viscopat.Fit"] = fit, ["viscopat.Ranking"] = ranking,
  ["viscopat.Branch"] = branch, ["viscopat.SteadyState"] = branch:state(1),
}
-- A valid value for each parameter that comes before a table of options; 2 if it is not here.
local samples = {
  branches = branch,
  diagram = vp.phase_diagram{ model = model, x = { "D", 0.01, 0.02 }, y = { "r", 1, 2 },
    points = 2 },
  values = t, file = "out.png", make = print, fits = { fit }, series = series, law = law, run = sim,
  grid = { x = t, y = t, z = math.max }, hi = 3, models = model, panels = { { lines = series } },
}

local function words(set)
  return table.concat(check.keys(set), ", ")
end

local function listed(introduction, body)
  local _, message = pcall(body)
  return tostring(message):match(introduction .. ": ([^\n]*)$") or message
end

local function compare_options(label, fields, call)
  T.equal(words(fields), listed("the keys are", function() call{ ["?"] = 1 } end), label)
  for key, type in pairs(fields) do
    local inner = not type:find("[]", 1, true) and options_of(type)
    if inner then
      compare_options(label .. "." .. key, inner, function(options)
        call{ model = model, grid = key == "grid" and options or { cells = 8 }, [key] = options }
      end)
    end
  end
end

local function compare_function(object, name, definition)
  local real, names = object[name], {}
  local arguments = { definition.is_method and object or nil }
  local first = #arguments
  for i, parameter in ipairs(definition.parameters) do
    names[i] = parameter.name
    arguments[first + i] = name == "movie" and i == 2 and "out.gif" or samples[parameter.name] or 2
  end
  T.equal(table.concat(names, ", "), definition.signature)
  local info = debug.getinfo(real, "Su")
  if info.what == "Lua" and names[1] ~= "..." then T.equal(#arguments, info.nparams) end
  for i, parameter in ipairs(definition.parameters) do
    local fields = options_of(parameter.type)
    if fields then
      compare_options(parameter.name, fields, function(options)
        local given = table.move(arguments, 1, first + math.min(i + 1, #names), 1, {})
        given[first + i] = options
        real(table.unpack(given))
      end)
    end
  end
end

for _, class in ipairs(check.keys(objects)) do
  local object, functions = objects[class], classes[class].functions
  T.test(class .. " has the functions that are defined", function()
    local defined = { plot = object == vp or nil }
    for name in pairs(functions) do defined[name] = true end
    if object == vp or object == vp.plot then
      T.equal(words(defined), words(object))
    elseif object ~= fit then
      T.equal(words(defined), listed("it has", function() return object["?"] end))
    end
  end)
  for _, name in ipairs(check.keys(functions)) do
    T.test(class .. "." .. name .. " takes what is defined", function()
      compare_function(object, name, functions[name])
    end)
  end
end

T.test("results have the fields that are defined", function()
  for class, result in pairs{
    Properties = law:properties(), Network = law:network(), ModelOptions = model:parameters(),
    Stability = model:stability{ length = { 1, 1 } }, Pattern = sim:pattern(), Stats = sim:stats(),
    BranchPoint = branch:points()[1],
    Fit = fit, Rank = ranking[1], Initial = sim:saved():frame(), Coefficients = law:coefficients(),
    SweepResult = vp.sweep{ over = { x = { 1 } }, run = function(p) return p end }[1],
  } do
    local fields = fields_of("viscopat." .. class)
    for key in pairs(result) do assert(fields[key], class .. " lacks " .. key) end
    for key, type in pairs(fields) do
      assert(type:find("^%?") or result[key] ~= nil, class .. " has no " .. key)
    end
  end
  local data = vp.read_table(T.write("data.csv", "a,b\n1,2\n"))
  for key in pairs(fields_of("viscopat.Table")) do assert(data[key] ~= nil, key) end
end)

T.test("doc/lua.md lists every function and method", function()
  local index = tree.read("doc/lua.md"):match("\n| names |.-\n\n")
  for class_name, class in pairs(classes) do
    for name, definition in pairs(class.functions) do
      local prefix = definition.is_method and ":" or class_name == "viscopat" and "`vp." or "."
      assert(index:find(prefix .. name .. "`", 1, true), class_name .. prefix .. name)
    end
  end
end)

T.test("every type that is named is defined", function()
  for name in all_text:gmatch("viscopat%.%u%a+") do assert(classes[name] or aliases[name], name) end
end)

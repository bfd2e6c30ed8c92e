-- vp.branch: steady patterns along a parameter. See doc/branches.md.
local check = require "viscopat.check"
local grid = require "viscopat.simulation.grid"
local modes = require "viscopat.branch.modes"
local object = require "viscopat.branch.object"
local open = require("viscopat.saved").open
local problems = require "viscopat.branch.problem"
local setup = require "viscopat.simulation.setup"
local start = require "viscopat.branch.start"

local optional = check.optional

local read = check.fields(object.options{
  model = check.is("model"),
  parameter = check.is("string"),
  range = object.range,
  grid = grid.rule,
  order = optional(setup.rules.order, 2),
  mode = optional(modes.rule),
  from = optional(check.is("simulation", "saved run", "steady state", "table")),
})

---The options, with what `from` gives for those that are left out.
---@param given any
---@return any
local function filled_in(given)
  if check.kind(given) ~= "table" then return given end
  if type(given.model) == "function" then
    check.fail("vp.branch: model must be a model, not a function; list what varies in a tissue's "
      .. "`parameters`, read it as p.NAME in a term or a modulus, and give its name as parameter")
  end
  local options = {}
  for key, value in pairs(given) do options[key] = value end
  if type(given.from) == "string" then
    options.from = open(check.path(given.from, "vp.branch: from"))
  end
  local from, kind = options.from, check.kind(options.from)
  if kind == "simulation" or kind == "saved run" or kind == "steady state" then
    if given.model == nil then options.model = from:model() end
    if given.grid == nil then options.grid = from:grid() end
    if given.order == nil then options.order = kind == "steady state" and from.order
      or from:info().order end
  end
  return options
end

---Follows steady patterns as a parameter changes, from the onset of a mode or from a given state.
---@param options { model: viscopat.Model?, parameter: string, range: number[], grid: table?,
---  mode: any, from: any, order: integer?, field: string?, step: number?, max_points: integer?,
---  output: string? }
---@return viscopat.Branch
local function branch(options)
  options = read(filled_in(options), "vp.branch")
  if options.mode and options.from then
    check.fail("vp.branch has both mode and from, which are two ways to start; give one")
  end
  local problem = problems.new(options, "vp.branch")
  return object.follow(problem, options, function()
    if options.from then return start.from(problem, options.from) end
    return start.at_mode(problem, options.mode)
  end)
end

return { branch = branch }

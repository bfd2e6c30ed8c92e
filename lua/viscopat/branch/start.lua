-- The first point of a branch.
local check = require "viscopat.check"
local grid = require "viscopat.simulation.grid"
local modes = require "viscopat.branch.modes"
local simulation = require("viscopat.simulation").simulation
local locate = require "viscopat.branch.locate"

local start = {}

local TRIAL_STEP = 0.01

---@class Start
---@field x viscopat.Array
---@field direction viscopat.Array
---@field is_fork boolean? another branch passes through it
---@field is_mixed boolean? of several waves, whose onsets the grid may set a little apart
---@field text string what it is, in a few words

---A run's first motion may be far from the steady one, as where a spring takes up a sudden load.
---So the matrix is also tried at rest. The scales come from the state that is found.
---@param problem Problem
---@param x viscopat.Array a guess
---@param advice string
---@return viscopat.Array
local function settle(problem, x, advice)
  local handle = problem.handle
  problem:must(handle:begin(x))
  local found, message = handle:correct(x)
  if not found then
    for i = #problem.fields * grid.count(problem.grid) + 1, #x - 1 do x[i] = 0 end
    found = handle:correct(x)
  end
  if found then problem:must(handle:begin(found)) end
  return found or check.fail("%s: no steady state was found near the start, at %s: %s; %s",
    problem.name, problem:where(x), message, advice)
end

---@param x viscopat.Array
---@param text string
---@return Start
local function along_the_parameter(x, text)
  local direction = x * 0
  direction[#x] = 1
  return { x = x, direction = direction, text = text }
end

---The uniform state, or the nearest that the edges and the terms allow.
---@param problem Problem
---@param value number
---@return viscopat.Array
local function uniform(problem, value)
  local model, starts = problem:model_at(value), {}
  local exists, state, rho = pcall(model.steady_state, model)
  for name, level in pairs(not exists and {} or rho and { n = state, rho = rho } or state) do
    starts[name] = {}
    for i = 1, grid.count(problem.grid) do starts[name][i] = level end
  end
  local handle = problem:simulation(value, starts)
  local y, yp = handle:state()
  handle:close()
  return settle(problem, problem.handle:adopt(y, yp, value),
    "run a simulation until it is steady, and give that as from")
end

---Whether the modes of an unbounded tissue are those of this grid.
---@param g Grid
---@return boolean
local function has_plain_edges(g)
  for _, edge in pairs(g.edges) do
    if edge.matrix == "free" or edge.matrix == "fixed" and g.dim == 2 or edge.displacement
      or next(edge.values or {}) then
      return false
    end
  end
  return true
end

---@param problem Problem
---@param waves integer[][]?
---@return Start
function start.at_mode(problem, waves)
  if waves and #waves == 1 and waves[1][1] == 0 and waves[1][2] == 0 then
    return along_the_parameter(uniform(problem, problem.first), "the uniform state")
  end
  local model = problem:model_at(problem.first)
  local has_waves, why = pcall(model.roots, model, 1)
  if not (has_waves and has_plain_edges(problem.grid)) then
    check.fail("%s: %s; follow the state without a pattern with mode = 0, and leave it by "
      .. "branch:switch, or give from", problem.name,
      has_waves and "with these edges the modes are not waves" or why:gsub("^.-:%d+: ", ""))
  end
  local value
  value, waves = modes.onset(problem, waves)
  local x, text = uniform(problem, value), "the onset of " .. modes.describe(waves, problem.grid)
  local fork, direction = nil, x * 0
  for _, wave in ipairs(waves) do
    local own, along = locate.fork(problem, x, modes.shape(problem.grid, wave))
    if not own then
      check.fail("%s: %s, near %s, was not found on the grid: %s; use more cells", problem.name,
        text, problem:where(x), along)
    end
    fork, direction = fork or own, direction + along
  end
  if fork[#fork] < problem.low or fork[#fork] > problem.high then
    check.fail("%s: on this grid %s is at %s, outside the range", problem.name, text,
      problem:where(fork))
  end
  return { x = fork, direction = direction / problem:length(direction), is_fork = true,
    is_mixed = #waves > 1, text = text }
end

---On a plane several disturbances may cross together, and most mixtures of them lead to no branch.
---These parts of a mixture may: its mean along y, and its parts that are odd and even along x.
---@param problem Problem
---@param mixture viscopat.Array a direction
---@return viscopat.Array[] shapes
local function symmetric_parts(problem, mixture)
  local values, nx, ny = problem:values(mixture), table.unpack(problem.grid.cells)
  if not ny then return {} end
  local mean, mirrored, shapes = values * 0, values * 0, {}
  for i = 1, nx do
    local sum = 0
    for row = 0, nx * (ny - 1), nx do sum = sum + values[row + i] end
    for row = 0, nx * (ny - 1), nx do
      mean[row + i], mirrored[row + i] = sum / ny, values[row + nx + 1 - i]
    end
  end
  for _, shape in ipairs{ mean, values - mirrored, values + mirrored } do
    shapes[#shapes + 1] = (shape * shape):sum() > 1e-4 * (values * values):sum() and shape or nil
  end
  return shapes
end

---@param problem Problem
---@param x viscopat.Array a branch point
---@param own viscopat.Array the direction of the branch that is known
---@return Start
function start.at_fork(problem, x, own)
  local handle, direction = problem.handle, nil
  problem:must(handle:begin(x))
  own = own / problem:length(own)
  local mixture = problem:must(handle:mode(x))
  local shapes = symmetric_parts(problem, mixture)
  for i = 0, #shapes do
    direction = i > 0 and handle:mode(x, shapes[i]) or mixture
    -- Where the known branch is the one that forks off, the other runs along the parameter.
    if math.abs(handle:dot(direction, own)) > 0.9 then
      direction = along_the_parameter(x, "").direction
    end
    direction = direction - own * handle:dot(direction, own)
    direction = direction / problem:length(direction)
    if i == #shapes or handle:correct(x + direction * TRIAL_STEP, direction) then break end
  end
  return { x = x, direction = direction, is_fork = true,
    text = "a branch point at " .. problem:where(x) }
end

---Whether a run's unknowns are those of the problem.
---@param problem Problem
---@param run viscopat.Simulation|viscopat.Run
---@return boolean
local function is_alike(problem, run)
  local info, own = run:info(), problem.grid
  local g = grid.from_info(info)
  local alike = info.scheme == "fitted" and info.format_version ~= 1 and g.geometry == own.geometry
    and table.concat(g.cells, " ") == table.concat(own.cells, " ")
  for side, edge in pairs(own.edges) do
    alike = alike and g.edges[side] ~= nil and g.edges[side].matrix == edge.matrix
  end
  return alike and #check.keys(g.edges) == #check.keys(own.edges)
end

---@param problem Problem
---@param from any a simulation, a saved run, a steady state, or what `initial` takes
---@return Start
function start.from(problem, from)
  local kind, model = check.kind(from), problem.model
  local value = kind ~= "table" and from:model():parameters()[problem.parameter]
    or model:parameters()[problem.parameter]
  if value < problem.low or value > problem.high then
    check.fail("%s: the start is at %s = %g, outside the range", problem.name, problem.parameter,
      value)
  end
  local options = { model = problem:model_at(value), grid = grid.option(problem.grid),
    order = problem.order, solver = { allow_singular = true, check = false, notices = false } }
  local alike = (kind == "simulation" or kind == "saved run") and is_alike(problem, from)
  if kind == "simulation" and not alike then
    check.fail("%s: from must be a simulation on the same grid, with the fitted scheme; to change "
      .. "the grid, give its saved run", problem.name)
  end
  options[alike and "from" or "initial"] = from
  local own <close> = kind ~= "simulation" and simulation(options) or nil
  local y, yp = (own or from):state()
  local fits, x = pcall(problem.handle.adopt, problem.handle, y, yp, value)
  if not fits then
    check.fail("%s: from has other fields or another law than the model", problem.name)
  end
  return along_the_parameter(settle(problem, x, "start from a run that has come nearer to rest"),
    kind == "table" and "a guess" or "a " .. kind)
end

return start

-- Turns the `initial` option into values on the cell centres.
local check = require "viscopat.check"
local core = require "viscopat.core.simulation"
local grid = require "viscopat.simulation.grid"
local jumps = require "viscopat.simulation.jumps"
local names = require "viscopat.simulation.names"
local progress = require "viscopat.progress"
local rows = require "viscopat.read_array.rows"
local source = require "viscopat.simulation.source"
local steady = require "viscopat.branch.state"

local initial = {}

local finite = check.number()

---Where a cell is, for an error.
---@param g Grid
---@param index integer
---@return string
local function position(g, index)
  local nx = g.cells[1]
  local x = grid.centres(g, 1)[(index - 1) % nx + 1]
  if g.dim == 1 then return ("at x = %.6g"):format(x) end
  return ("at x = %.6g, y = %.6g"):format(x, grid.centres(g, 2)[(index - 1) // nx + 1])
end

---@param f function
---@param g Grid
---@param averages boolean?
---@return any[]
local function from_function(f, g, averages)
  local values, xs = {}, grid.centres(g, 1)
  if averages then f = jumps.averaged(f, g) end
  if g.dim == 1 then
    for i, x in ipairs(xs) do values[i] = f(x) end
    return values
  end
  for j, y in ipairs(grid.centres(g, 2)) do
    for i, x in ipairs(xs) do values[(j - 1) * #xs + i] = f(x, y) end
  end
  return values
end

---@param array any an array or a list
---@param g Grid
---@param name string
---@return any[]
local function from_array(array, g, name)
  local nx, ny = #array, nil
  if check.kind(array) == "array" then nx, ny = array:shape() end
  if ny and ny > 1 and (nx > 1 or g.dim > 1) and (nx ~= g.cells[1] or ny ~= g.cells[2]) then
    check.fail("%s is an array of %d x %d values, but the grid has %s%s", name, nx, ny,
      grid.describe(g), nx == g.cells[2] and ny == g.cells[1]
      and "; x runs along a row, as in NumPy's a[y, x], so transpose it" or "")
  end
  if #array ~= grid.count(g) then
    check.fail("%s must have %d values, one for each of the grid's cells, got %d", name,
      grid.count(g), #array)
  end
  if check.kind(array) == "table" then return table.move(array, 1, #array, 1, {}) end
  return array:totable()
end

---A new list of finite numbers.
---@param value any
---@param request FieldRequest
---@return number[]
local function sample(value, request)
  local g, name, kind = request.grid, request.name, check.kind(value)
  local values = {}
  if kind == "number" then
    finite(value, name)
    for i = 1, grid.count(g) do values[i] = value end
    return values
  elseif kind == "function" then
    values = from_function(value, g, request.averages)
  elseif kind == "string" then
    values = from_array(require("viscopat.read_array").read_array(check.path(value, name)), g, name)
  elseif kind == "table of data" then
    values = from_array(rows.from_table(value, name), g, name)
  elseif kind == "table" and (type(value[1]) == "table" or check.kind(value[1]) == "array") then
    values = from_array(rows.from_lists(value, name), g, name)
  elseif kind == "array" or kind == "table" then
    values = from_array(value, g, name)
  elseif source.of(value) then
    values = source.of(value).sample(request)
  else
    check.reject(value, name,
      "a number, a function of position, an array, a file's name or vp.noise{...}")
  end
  for i = 1, grid.count(g) do
    local x = values[i]
    if type(x) ~= "number" or x - x ~= 0 then finite(x, name .. " " .. position(g, i)) end
  end
  return values
end

---@param g Grid
---@param field Unknown
---@param name string
---@return FieldRequest
local function new_request(g, field, name)
  local request = {
    grid = g, name = name, key = field.key, default = field.default, density = field.density,
    along = field.along,
  }
  function request.sample(value, inner)
    local other = new_request(g, field, inner)
    other.averages = request.averages
    return sample(value, other)
  end
  return request
end

---@param values number[]
---@param value any what they were made from
---@param request FieldRequest
local function check_density(values, value, request)
  for i, density in ipairs(values) do
    if density < 0 then
      check.fail("%s is a density and must be >= 0, got %.6g%s%s", request.name, density,
        type(value) == "number" and "" or " " .. position(request.grid, i),
        check.kind(value) == "noise" and "; give the noise a smaller sd or a larger mean" or "")
    end
  end
end

---@param value any
---@return any
local function anything(value) return value end

---@class Unknown what `initial` can give
---@field name string
---@field key string its name in C
---@field default number
---@field density boolean
---@field along integer? the axis of a displacement

---@param fields table[] from viscopat.core.simulation
---@param mechanics boolean
---@param dim integer
---@return Unknown[]
local function unknowns_of(fields, mechanics, dim)
  local keys, unknowns = {}, {}
  for i, field in ipairs(fields) do
    keys[i], unknowns[i] = field.name, { default = field.uniform, density = not field.signed }
  end
  for axis = 1, mechanics and dim or 0 do
    keys[#keys + 1] = axis == 1 and "ux" or "uy"
    unknowns[#keys] = { default = 0, density = false, along = axis }
  end
  for i, name in ipairs(names.new(keys, dim)) do
    unknowns[i].name, unknowns[i].key = name, keys[i]
  end
  return unknowns
end

---Whether a run's material remembers more than its displacement.
---@param info table
---@return boolean
local function has_inner_state(info)
  if not info.law_a then return tostring(info.law):find("series") ~= nil end
  for j = 2, #info.law_a do
    if info.law_a[j] ~= 0 then return true end
  end
  return false
end

---What the last frame of a run gives for these unknowns.
---@param saved viscopat.Run
---@param unknowns Unknown[]
---@param name string
---@return table
local function from_run(saved, unknowns, name)
  local frame, taken, missing, info = saved:frame(), {}, {}, saved:info()
  for _, field in ipairs(unknowns) do
    taken[field.key] = frame[field.key]
    if not (frame[field.key] or field.along) then missing[#missing + 1] = field.name end
  end
  if #missing == #unknowns - (unknowns[#unknowns].along or 0) then
    check.fail("%s: %s has none of the tissue's fields; it has: %s", name, info.file,
      table.concat(info.fields, ", "))
  elseif #missing > 0 then
    progress.notice(("%s has no %s, so that starts uniform"):format(info.file,
      table.concat(missing, " or ")))
  end
  if has_inner_state(info) then
    progress.notice(("the new run takes the fields of %s, but starts at t = 0 with its material at "
      .. "rest; `from` in place of `initial` keeps the time and the stresses"):format(info.file))
  end
  return taken
end

---The `initial` option, as a table by the unknowns' names.
---@param value any
---@param unknowns Unknown[]
---@param dim integer
---@param name string
---@return table
local function by_field(value, unknowns, dim, name)
  if check.kind(value) == "saved run" then value = from_run(value, unknowns, name) end
  if check.kind(value) == "steady state" then value = steady.sources(value) end
  if dim == 1 and value and value.uy ~= nil then
    check.fail("%s is for a 2D grid, since it has uy, but the grid is 1D", name)
  end
  local rules = {}
  for _, field in ipairs(unknowns) do rules[field.name], rules[field.key] = anything, anything end
  local given = check.fields(rules)(value == nil and {} or value, name)
  if unknowns[#unknowns].name ~= unknowns[#unknowns].key and given.ux ~= nil then
    if given.u ~= nil then check.fail("%s has both u and ux, which in 1D are one field", name) end
    given.u = given.ux
  end
  return given
end

---Whether a start is a function of position, and not a value for each cell.
---@param start any
---@return boolean
local function is_formula(start)
  local options = source.of(start) and source.of(start).options
  if check.kind(start) ~= "noise" then
    return type(start) == "number" or type(start) == "function"
  end
  return (options.modes ~= nil or options.sd == 0) and is_formula(options.mean or 0)
end

---A start that is the same on every grid. A function may draw random numbers or read what has since
---changed, so it is asked again only if it repeats the values that it gave.
---@param start any
---@param values number[] what it gave
---@param first FieldRequest
---@return table source
local function pin(start, values, first)
  if check.kind(start) == "start" then return start end
  local repeats
  return source.new("start", {
    text = source.describe(start), seed = source.of(start) and source.of(start).seed,
    sample = function(request)
      if grid.describe(request.grid) == grid.describe(first.grid) then return values end
      if repeats == nil then
        local again = is_formula(start) and sample(start, first) or {}
        repeats = true
        for i, value in ipairs(values) do repeats = repeats and again[i] == value end
      end
      request.averages = true
      if repeats then return sample(start, request) end
      return core.regrid(grid.flatten(first.grid, {}), grid.flatten(request.grid, {}), values,
        request.density and "density" or "waves", request.along):totable()
    end,
  })
end

---@param value any the `initial` option
---@param g Grid
---@param fields table[] from viscopat.core.simulation
---@param mechanics boolean
---@return table<string, number[]> starts by their names in C
---@return table<string, string|integer> attributes what the output file says of them
---@return table pinned an `initial` option that gives this start on any grid
function initial.sample(value, g, fields, mechanics)
  local name, unknowns = "vp.simulation: initial", unknowns_of(fields, mechanics, g.dim)
  local given, starts, attributes, pinned = by_field(value, unknowns, g.dim, name), {}, {}, {}
  for _, field in ipairs(unknowns) do
    local request, start = new_request(g, field, name .. "." .. field.name), given[field.name]
    if start == nil then start = field.default end
    if given[field.name] ~= nil or not field.along then
      starts[field.key] = sample(start, request)
      pinned[field.name] = pin(start, starts[field.key], request)
    end
    if field.density then check_density(starts[field.key], start, request) end
    attributes["initial_" .. field.name] = source.describe(start)
    attributes.seed = attributes.seed or source.of(start) and source.of(start).seed
  end
  return starts, attributes, pinned
end

return initial

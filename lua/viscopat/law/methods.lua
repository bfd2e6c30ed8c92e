-- What a law can be asked.
local build = require "viscopat.law.build"
local check = require "viscopat.check"
local core = require "viscopat.core.law"

---@class viscopat.Law
local methods = {}

---@param value any
---@param method string
local function check_law(value, method)
  if check.kind(value) ~= "law" then
    check.fail("%s needs its law: write law:%s(...), with a colon", method, method)
  end
end

---@param law any
---@param method string
local function check_constant(law, method)
  check_law(law, method)
  local element = build.varying(law)[1]
  if element then
    check.fail("law:%s needs constant moduli, but the %s %s varies, as %s; make the law with a "
      .. "number in its place", method, element.kind, element.label, element.value)
  end
end

local setting = check.fields{
  dim = check.optional(check.integer{ min = 1, max = 2 }, 1),
  nu = check.optional(check.number{ above = -1, below = 0.5 }, 0.25),
}

local coefficients_meta = {
  __tostring = function(coefficients)
    local parts = {}
    build.each_coefficient(core.max_order, function(letter, j)
      local value = coefficients[letter .. j] or 0
      if value ~= 0 then parts[#parts + 1] = ("%s%d = %s"):format(letter, j, check.show(value)) end
    end)
    return ("{ %s }"):format(table.concat(parts, ", "))
  end,
}

---The coefficients a0, a1, ..., b0, ..., c0, ..., up to the law's order, as vp.law takes them.
---@param options? { dim: integer?, nu: number? }
---@return table<string, number>
function methods:coefficients(options)
  check_constant(self, "coefficients")
  options = setting(options == nil and {} or options, "law:coefficients")
  local rows, result = {}, {}
  rows.a, rows.b, rows.c = core.coefficients(self, options.dim, options.nu)
  build.each_coefficient(#rows.a - 1, function(letter, j)
    result[letter .. j] = rows[letter][j + 1]
  end)
  return setmetatable(result, coefficients_meta)
end

local points = check.is("number", "array", "table")

---@param law viscopat.Law
---@param method string
---@param name string
---@param x number|viscopat.Array|number[]
---@param extra any
---@return number|viscopat.Array ...
local function respond(law, method, name, x, extra)
  check_constant(law, method)
  points(x, ("law:%s: %s"):format(method, name))
  if extra ~= nil then check.fail("law:%s takes only %s; it is a test in 1D", method, name) end
  if type(x) ~= "number" then return core[method](law, x) end
  local results = { core[method](law, { x }) }
  for i, array in ipairs(results) do results[i] = array[1] end
  return table.unpack(results)
end

---The strain at times t >= 0 under a unit stress applied at t = 0.
---@param t number|viscopat.Array|number[]
---@param ... nil
---@return number|viscopat.Array
function methods:creep(t, ...)
  return respond(self, "creep", "t", t, ...)
end

---The stress at times t >= 0 under a unit strain applied at t = 0.
---@param t number|viscopat.Array|number[]
---@param ... nil
---@return number|viscopat.Array
function methods:relaxation(t, ...)
  return respond(self, "relaxation", "t", t, ...)
end

---The storage and loss moduli at angular frequencies omega >= 0.
---@param omega number|viscopat.Array|number[]
---@param ... nil
---@return number|viscopat.Array storage
---@return number|viscopat.Array loss
function methods:modulus(omega, ...)
  return respond(self, "modulus", "omega", omega, ...)
end

---The stress under a sampled strain, which is zero before t[1] and linear between samples.
---@param t viscopat.Array|number[]
---@param strain viscopat.Array|number[]
---@return viscopat.Array
function methods:stress(t, strain)
  check_constant(self, "stress")
  return core.stress(self, t, strain)
end

local properties_meta = {
  __tostring = function(properties)
    local lines = {}
    for i, key in ipairs(check.keys(properties)) do
      lines[i] = ("%-26s%s"):format(key, properties[key] and "yes" or "no")
    end
    return table.concat(lines, "\n")
  end,
}

---What the law shows in creep, recovery and relaxation tests.
---@param ... nil
---@return table<string, boolean>
function methods:properties(...)
  check_constant(self, "properties")
  if ... ~= nil then check.fail("law:properties takes no argument; it describes tests in 1D") end
  local instantaneous, delayed, flows, relaxes = core.properties(self)
  return setmetatable({
    instantaneous_elasticity = instantaneous, instantaneous_recovery = instantaneous,
    delayed_elasticity = delayed, delayed_recovery = delayed,
    viscous_flow = flows, permanent_set = flows,
    stress_relaxation = relaxes,
    passive = core.passive(self, 1, 0),
  }, properties_meta)
end

---Whether the law can never give out more work than was put into it.
---@param options? { dim: integer?, nu: number? }
---@return boolean
function methods:passive(options)
  check_constant(self, "passive")
  options = setting(options == nil and {} or options, "law:passive")
  return core.passive(self, options.dim, options.nu)
end

---The tree of elements and joins that the law was built from.
---@return table
function methods:network()
  check_law(self, "network")
  local node = build.description(self)
  node.reads = nil
  if node.coefficients then node.coefficients = self:coefficients() end
  if node.parts then
    local parts = {}
    for i, part in ipairs(node.parts) do parts[i] = part:network() end
    node.parts = parts
  end
  return node
end

---@param value number
---@param unit number
---@return number
local function divide(value, unit)
  if value == 0 then return 0 end
  local size = math.abs(value / unit)
  if size < 1e-307 or size > 1e307 then
    check.fail("law:rescale: in these units the law is beyond the range of doubles")
  end
  return value / unit
end

---@param law viscopat.Law
---@param stress number
---@param time number
---@return viscopat.Law
local function rescale(law, stress, time)
  local node = build.description(law)
  if node.parts then
    local parts = {}
    for i, part in ipairs(node.parts) do parts[i] = rescale(part, stress, time) end
    node.parts = parts
  elseif node.value then
    local unit = node.kind == "spring" and stress or stress * time
    node.value, node.mu = divide(node.value, unit), node.mu and divide(node.mu, unit)
  else
    local scaled = {}
    build.each_coefficient(node.order, function(letter, j)
      local key = letter .. j
      scaled[key] = divide(node.coefficients[key] or 0, time ^ j * (letter == "a" and 1 or stress))
    end)
    node.coefficients = scaled
  end
  return build.law(node)
end

local unit = check.optional(check.number{ above = 0 }, 1)
local units = check.fields{ stress = unit, time = unit }

---The same material with `stress` as the unit of stress and `time` as the unit of time.
---@param options { stress: number?, time: number? }
---@return viscopat.Law
function methods:rescale(options)
  check_constant(self, "rescale")
  options = units(options, "law:rescale")
  return rescale(self, options.stress + 0.0, options.time + 0.0)
end

return methods

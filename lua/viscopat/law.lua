-- Laws from coefficients, from elements, and from other laws.
local build = require "viscopat.law.build"
local check = require "viscopat.check"
local core = require "viscopat.core.law"
local text = require "viscopat.law.text"

core.set_behaviour(check.methods("law", require "viscopat.law.methods"), text.law)

local vp = {}

local nonnegative, finite = check.number{ min = 0 }, check.number()

---Gives an element's description its modulus: a number, or the text of a term.
---@param node table
---@param modulus any
---@param name string
---@return viscopat.Law
local function element(node, modulus, name)
  if type(modulus) == "function" then
    local term = require("viscopat.terms").of_state(modulus, name)
    node.value, node.reads = tonumber(term.source) or term.source, term.reads
  else
    node.value = modulus
  end
  if type(modulus) ~= "function" or type(node.value) == "number" then
    nonnegative(node.value, name)
  end
  return build.law(node)
end

---@param key any
---@return string letter
---@return integer order
local function read_key(key)
  local letter, digits = (type(key) == "string" and key or ""):match("^([abc])(%d+)$")
  if not letter or digits:find("^0.") then
    check.unknown(key, "vp.law", { "a0", "a1", "a2", "b0", "b1", "b2", "c0", "c1", "c2",
      ("and so on to order %d"):format(core.max_order) })
  end
  if tonumber(digits) > core.max_order then
    check.fail("vp.law: `%s` is above the limit of order %d", key, core.max_order)
  end
  return letter, tonumber(digits)
end

---The law Σ aj ∂ₜʲσ = Σ bj ∂ₜʲε + Σ cj ∂ₜʲθ I. An absent coefficient is 0.
---@param coefficients table<string, number> a0, a1, ..., b0, ..., c0, ...
---@return viscopat.Law
function vp.law(coefficients)
  check.is("table")(coefficients, "vp.law: the argument")
  local node = { kind = "coefficients", coefficients = {}, order = 0 }
  for key, value in pairs(coefficients) do
    local letter, order = read_key(key)
    node.coefficients[key] = (letter == "c" and finite or nonnegative)(value, "vp.law: " .. key)
    node.order = math.max(node.order, order)
  end
  return build.law(node)
end

local spring_options = check.fields{
  nu = check.optional(check.number{ above = -1, below = 0.5 }),
  label = check.optional(check.is("string"), "E"),
}

---A spring, σ = Eε. In 2D it has the model's Poisson ratio, unless it is given its own `nu`.
---@param E number|fun(s: table, p: table): number
---@param options? { nu: number?, label: string? }
---@return viscopat.Law
function vp.spring(E, options)
  local node = spring_options(check.options(options, "vp.spring", "{ nu = 0.3 }"), "vp.spring")
  node.kind = "spring"
  return element(node, E, "vp.spring: E")
end

local dashpot_options = check.fields{
  mu = check.optional(finite),
  label = check.optional(check.is("string"), "eta"),
}

---A dashpot, σ = η ∂ₜε. In 2D its bulk viscosity is η·ν/(1−2ν), unless it is given its own `mu`.
---@param eta number|fun(s: table, p: table): number
---@param options? { mu: number?, label: string? }
---@return viscopat.Law
function vp.dashpot(eta, options)
  local node = dashpot_options(check.options(options, "vp.dashpot", "{ mu = 1 }"), "vp.dashpot")
  node.kind = "dashpot"
  return element(node, eta, "vp.dashpot: eta")
end

local a_law = check.is("law")

---@param kind string
---@param ... viscopat.Law|viscopat.Law[]
---@return viscopat.Law
local function join(kind, ...)
  local given, parts = table.pack(...), {}
  if given.n == 1 and check.kind(given[1]) == "table" then
    parts = check.list(a_law)(given[1], ("vp.%s: parts"):format(kind))
  else
    for i = 1, given.n do parts[i] = a_law(given[i], ("vp.%s: part %d"):format(kind, i)) end
  end
  if #parts == 0 then check.fail("vp.%s needs at least one law", kind) end
  return build.law{ kind = kind, parts = parts }
end

---Laws end to end: they carry one stress, and their strains add. Takes laws, or one list of them.
---@param ... viscopat.Law|viscopat.Law[]
---@return viscopat.Law
function vp.series(...)
  return join("series", ...)
end

---Laws side by side: they have one strain, and their stresses add. Takes laws, or one list of them.
---@param ... viscopat.Law|viscopat.Law[]
---@return viscopat.Law
function vp.parallel(...)
  return join("parallel", ...)
end

return vp

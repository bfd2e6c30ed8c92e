-- vp.model: a law, the parameters and the script's own terms.
local check = require "viscopat.check"
local core = require "viscopat.core.model"
local law_core = require "viscopat.core.law"
local methods = require "viscopat.model.methods"
local progress = require "viscopat.progress"

---For each model, the law, the numbers and the recorded terms that it was made from.
---@type table<userdata, table>
local settings_of = setmetatable({}, { __mode = "k" })

---A term, or false for the built-in one.
---@param value any
---@param name string
---@return Term|false
local function term_rule(value, name)
  if value == false then return false end
  if type(value) ~= "function" then check.reject(value, name, "a function(n, rho)") end
  return require("viscopat.terms").record(value, name)
end

local defaults, rules = {}, { law = check.optional(check.is("law")) }
for _, parameter in ipairs(core.parameters) do
  defaults[parameter.name] = parameter.default
  rules[parameter.name] = check.optional(check.number(parameter))
end
for _, name in ipairs(core.terms) do
  defaults[name] = false
  rules[name] = check.optional(term_rule)
end
local read_settings = check.fields(rules)

local REPLACED_BY = { lambda = "traction", r = "proliferation" }
local already_said = {}

---Scripts make models by the thousand, so each notice is given once.
---@param format string
---@param ... any
local function notice(format, ...)
  local text = format:format(...)
  if not already_said[text] then progress.notice(text) end
  already_said[text] = true
end

---Whether a term's slope jumps at the steady state, as that of max(0, 1 - n) does at n = 1.
---@param model viscopat.Model
---@param position integer
---@param n number
---@param rho number
---@return boolean
local function has_corner(model, position, n, rho)
  local low, high = 1 - 1e-6, 1 + 1e-6
  local value, d_n, d_rho = core.term(model, position, { n * low, n * high, n, n, 1.1 * n },
    { rho, rho, rho * low, rho * high, 1.2 * rho })
  local jump = math.abs(d_n[2] - d_n[1]) * n + math.abs(d_rho[4] - d_rho[3]) * rho
  local size = math.abs(d_n[1]) * n + math.abs(d_rho[3]) * rho + math.abs(value[5])
  return jump > 1e-2 * size
end

---Says where the linear theory of a new model could mislead.
---@param model viscopat.Model
---@param settings table
local function caution(model, settings)
  local known, blur = pcall(law_core.blur, settings.law)
  if known and blur > 1e-6 then
    notice("the law's coefficients do not separate its crowded relaxation times, so decay rates "
      .. "among them may have few correct digits; build it from springs and dashpots, or vp.prony")
  end
  local found, n, rho = pcall(model.steady_state, model)
  if not found then return end
  if n == 0 or rho == 0 then
    notice("the terms lead to a steady state with no %s, and growth rates and stability describe "
      .. "that state", n == 0 and "cells" or "matrix")
  end
  for i, term in ipairs(core.terms) do
    if settings[term] and has_corner(model, i, n, rho) then
      notice("%s has a corner at the steady state, so growth rates and stability, which take the "
        .. "mean of its two slopes, are only a guide", term)
    end
  end
end

---@param base table
---@param changes any
---@param name string
---@return viscopat.Model
local function make(base, changes, name)
  local settings = read_settings(changes, name)
  for key, term in pairs(REPLACED_BY) do
    if base[term] and settings[term] == nil and (settings[key] or base[key]) ~= base[key] then
      notice("%s: changing %s has no effect, since the script's %s replaces the term that holds it",
        name, key, term)
    end
  end
  for key, value in pairs(base) do
    if settings[key] == nil then settings[key] = value end
  end
  if not settings.law then
    check.fail("%s: law is required, such as law = vp.maxwell{ E = 1, eta = 1 }", name)
  end
  local expressions = {}
  for i, term in ipairs(core.terms) do
    expressions[i] = settings[term] and settings[term].expression
  end
  local model = core.new(settings.law, settings, table.unpack(expressions))
  caution(model, settings)
  settings_of[model] = settings
  return model
end

---@param model any
---@param method string
---@return table
local function settings_for(model, method)
  return settings_of[model] or check.fail("write model:%s(...), with a colon", method)
end

---A copy of the model with some settings changed. A term set to false is the built-in one again.
---@param changes table the keys of vp.model
---@return viscopat.Model
function methods:with(changes)
  return make(settings_for(self, "with"), changes, "model:with")
end

---The law, the parameters and the script's terms, as a new table that vp.model accepts.
---@return table
function methods:parameters()
  local copy = {}
  for key, value in pairs(settings_for(self, "parameters")) do copy[key] = value end
  for _, name in ipairs(core.terms) do copy[name] = copy[name] and copy[name].evaluate or nil end
  return copy
end

local term_name, density = check.one_of(table.unpack(core.terms)), check.number()

---A density as a list: itself, or a number repeated to the length of the other.
---@param value any
---@param other any
---@param name string
---@return number[]|viscopat.Array
local function as_list(value, other, name)
  check.is("number", "array", "table")(value, name)
  if type(value) ~= "number" then return value end
  local list = { density(value, name) }
  local kind = check.kind(other)
  for i = 2, (kind == "array" or kind == "table") and #other or 1 do list[i] = value end
  return list
end

---A term and its derivatives, as the simulation computes them. Numbers or arrays in, the same out.
---@param name "traction"|"proliferation"|"turnover"
---@param n number|number[]|viscopat.Array
---@param rho number|number[]|viscopat.Array
---@return number|viscopat.Array value
---@return number|viscopat.Array d_n
---@return number|viscopat.Array d_rho
function methods:term(name, n, rho)
  settings_for(self, "term")
  term_name(name, "model:term: the name")
  local position = 1
  while core.terms[position] ~= name do position = position + 1 end
  local value, d_n, d_rho = core.term(self, position, as_list(n, rho, "model:term: n"),
    as_list(rho, n, "model:term: rho"))
  if type(n) == "number" and type(rho) == "number" then return value[1], d_n[1], d_rho[1] end
  return value, d_n, d_rho
end

---@param model viscopat.Model
---@return string
function core.metatable.__tostring(model)
  local settings, numbers = settings_of[model], {}
  for _, parameter in ipairs(core.parameters) do
    local name = parameter.name
    local unused = settings[REPLACED_BY[name]] and " (not used)" or ""
    numbers[#numbers + 1] = ("%s = %s%s"):format(name, check.exact(settings[name]), unused)
  end
  local lines = { "model", "  law: " .. tostring(settings.law):gsub("\n", "\n  "),
    "  " .. table.concat(numbers, ", ") }
  for _, name in ipairs(core.terms) do
    if settings[name] then lines[#lines + 1] = ("  %s = %s"):format(name, settings[name].text) end
  end
  return table.concat(lines, "\n")
end

local find_method = check.methods("model", methods)

---@param model viscopat.Model
---@param key any
---@return function
function core.metatable.__index(model, key)
  if rules[key] then
    check.fail("a model has no field %s; write model:parameters().%s", key, key)
  end
  return find_method(model, key)
end

---@param _ userdata
---@param key any
function core.metatable.__newindex(_, key)
  check.fail("a model never changes; model:with{ %s = ... } makes a changed copy", key)
end

---A model: a stress-strain law, parameters and, optionally, terms of the script's own.
---@param settings table law (required); D, alpha, r, s, lambda, tau, beta, rho0, nu; and the
---functions of (n, rho) traction, proliferation and turnover
---@param ... nil
---@return viscopat.Model
local function model(settings, ...)
  if check.kind(settings) == "law" then check.fail("vp.model: write vp.model{ law = ... }") end
  if ... ~= nil then check.fail("vp.model takes one table, with the law and the parameters") end
  return make(defaults, settings, "vp.model")
end

return { model = model }

-- The paper's model: a law, nine parameters and the script's own terms.
local build = require "viscopat.tissue.build"
local check = require "viscopat.check"
local core = require "viscopat.core.model"
local law_core = require "viscopat.core.law"
local laws = require "viscopat.law.build"
local progress = require "viscopat.progress"
local settings_of = require("viscopat.model.settings").of

local paper = {}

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
local parameter_names = {}
for i, parameter in ipairs(core.parameters) do
  parameter_names[i] = parameter.name
  defaults[parameter.name] = parameter.default
  rules[parameter.name] = check.optional(check.number(parameter))
end
for _, name in ipairs(core.terms) do
  defaults[name] = false
  rules[name] = check.optional(term_rule)
end
local read_settings = check.fields(rules)
paper.keys, paper.defaults = rules, defaults

local REPLACED_BY = { lambda = "traction", r = "proliferation" }
local notice = progress.notice_once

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
  if not (settings.traction or settings.proliferation or settings.turnover) then return end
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
---@param settings table the changes, checked
---@param name string
---@return viscopat.Model
local function make(base, settings, name)
  local same = base.origin and not settings.law
  for _, term in ipairs(core.terms) do same = same and settings[term] == nil end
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
  if not same then
    local sources, texts = {}, {}
    for _, key in ipairs(core.terms) do
      if settings[key] then sources[key], texts[key] = settings[key].source, settings[key].text end
    end
    build.check_law(settings.law, name, { "n", "rho" }, parameter_names)
    settings.origin = nil
    settings.origin = core.paper(settings.law, settings, sources, texts)
  end
  local model = same and core.with(base.origin, settings, name) or settings.origin
  settings_of[model] = settings
  caution(model, settings)
  return model
end

---@param base table settings
---@param changes any the keys of vp.model
---@param name string
---@return viscopat.Model
function paper.with(base, changes, name)
  return make(base, read_settings(changes, name), name)
end

---@param given table the keys of vp.model, with texts in place of functions; it is used up
---@param name string
---@return viscopat.Model
function paper.from_texts(given, name)
  local own = {}
  for _, key in ipairs(core.terms) do
    own[key], given[key] = check.optional(check.is("string"))(given[key], name .. ": " .. key), nil
  end
  local settings = read_settings(given, name)
  for key, source in pairs(own) do settings[key] = require("viscopat.terms").paper(source) end
  return make(defaults, settings, name)
end

---@param settings table
---@return table
function paper.parameters(settings)
  local copy = {}
  for key in pairs(rules) do copy[key] = settings[key] end
  for _, name in ipairs(core.terms) do copy[name] = copy[name] and copy[name].evaluate or nil end
  return copy
end

---The equations of src/tissue/paper.c.
---@param settings table
---@return viscopat.Tissue
function paper.tissue(settings)
  local parameters, term, varies = {}, {}, laws.varying(settings.law)[1]
  for _, name in ipairs(parameter_names) do
    parameters[name] = (varies or not settings[REPLACED_BY[name]]) and settings[name] or nil
  end
  for i, name in ipairs(core.terms) do
    local source = settings[name] and settings[name].source or core.built_in[i]
    term[name] = tonumber(source) or source
  end
  local definitions, traction = tostring(term.traction):match("^(.-) ?([^;]*)$")
  return build.from_texts({
    law = settings.law, parameters = parameters, nu = "p.nu", tether = "p.s*rho", anchor = "rho",
    fields = {
      n = { diffusion = "p.D", taxis = { rho = "p.alpha" }, source = term.proliferation },
      rho = { uniform = "p.rho0", source = term.turnover },
    },
    active_stress = ("%sp.tau*(%s)*(rho + p.beta*laplacian.rho)"):format(definitions, traction),
  }, "model:tissue")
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

---@param model viscopat.Model
---@param name any
---@param n any
---@param rho any
---@return number|viscopat.Array ...
function paper.term(model, name, n, rho)
  term_name(name, "model:term: the name")
  local position = 1
  while core.terms[position] ~= name do position = position + 1 end
  local value, d_n, d_rho = core.term(model, position, as_list(n, rho, "model:term: n"),
    as_list(rho, n, "model:term: rho"))
  if type(n) == "number" and type(rho) == "number" then return value[1], d_n[1], d_rho[1] end
  return value, d_n, d_rho
end

---@param settings table
---@return string
function paper.text(settings)
  local numbers = {}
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

return paper

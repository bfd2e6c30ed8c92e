-- vp.model, and what it shares with vp.tissue: both give a "model", with one set of methods.
local build = require "viscopat.tissue.build"
local check = require "viscopat.check"
local core = require "viscopat.core.model"
local methods = require "viscopat.model.methods"
local paper = require "viscopat.model.paper"
local store = require "viscopat.model.settings"

---A copy with some parameters or keys changed. In vp.model, false restores a built-in term.
---@param changes table
---@return viscopat.Model|viscopat.Tissue
function methods:with(changes)
  local settings = store.for_method(self, "with")
  if settings.fields then return build.with(settings, changes) end
  return paper.with(settings, changes, "model:with")
end

---A new table of the parameters. That of vp.model also has the law and the script's terms.
---@return table
function methods:parameters()
  local settings, copy = store.for_method(self, "parameters"), {}
  if not settings.fields then return paper.parameters(settings) end
  for name, value in pairs(settings.parameters) do copy[name] = value end
  return copy
end

---The same equations as a tissue.
---@return viscopat.Tissue
function methods:tissue()
  local settings = store.for_method(self, "tissue")
  return settings.fields and self or paper.tissue(settings)
end

---A term and its derivatives, as the simulation computes them. Numbers or arrays in, the same out.
---@param name "traction"|"proliferation"|"turnover"
---@param n number|number[]|viscopat.Array
---@param rho number|number[]|viscopat.Array
---@return number|viscopat.Array value
---@return number|viscopat.Array d_n
---@return number|viscopat.Array d_rho
function methods:term(name, n, rho)
  if store.for_method(self, "term").fields then
    check.fail("model:term is for the three terms of vp.model; print(tissue) shows a tissue's")
  end
  return paper.term(self, name, n, rho)
end

---@param model viscopat.Model
---@return string
function core.metatable.__tostring(model)
  local settings = store.of[model]
  return (settings.fields and require "viscopat.tissue.text" or paper.text)(settings)
end

local find_method = check.methods("model", methods)

---@param model viscopat.Model
---@param key any
---@return function
function core.metatable.__index(model, key)
  if methods[key] then return methods[key] end
  local settings = store.of[model] or {}
  if (settings.parameters or paper.keys)[key] then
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
  return paper.with(paper.defaults, settings, "vp.model")
end

return { model = model }

-- vp.onset: what follows the loss of stability. See doc/onset.md.
local analysis = require "viscopat.onset.analysis"
local check = require "viscopat.check"
local domain = require "viscopat.stability.domain"
local search = require "viscopat.stability.search"

local OPTIONS = { field = check.optional(check.is("string")) }

---The amplitude equation at the onset that vp.critical finds. Takes the same arguments, and `field`
---among the options.
---@param make viscopat.Model|fun(x: number): viscopat.Model
---@param lo any
---@param hi any
---@param options any
---@param ... any
---@return viscopat.Onset
local function onset(make, lo, hi, options, ...)
  local parameter
  make, lo, hi, options, parameter = search.arguments("vp.onset", make, lo, hi, options, ...)
  local space, given = domain.read(options, "vp.onset", OPTIONS)
  return analysis.run(make, lo, hi, space, { field = given.field, parameter = parameter })
end

return { onset = onset, phase_diagram = require "viscopat.onset.phase_diagram" }

-- The linear theory of a model: its dispersion relation, its stability, and vp.critical.
local check = require "viscopat.check"
local core = require "viscopat.core.stability"
local domain = require "viscopat.stability.domain"
local methods = require "viscopat.model.methods"
local report = require "viscopat.stability.report"
local search = require "viscopat.stability.search"
local settings = require "viscopat.model.settings"
local threshold = require "viscopat.stability.threshold"

local finite = check.number()
local wavenumbers = check.is("number", "array", "table")
local dim_options = check.fields{ dim = check.optional(check.integer{ min = 1, max = 2 }, 1) }

---@param model any
---@param method string
local function check_self(model, method)
  if check.kind(model) ~= "model" then check.fail("write model:%s(...), with a colon", method) end
end

---@param options any
---@param name string
---@return integer
local function dim_of(options, name)
  if options == nil then return 1 end
  return dim_options(check.options(options, name, "{ dim = 2 }"), name).dim
end

---@param model viscopat.Model|viscopat.Tissue
---@return boolean
local function is_tissue(model)
  return settings.of[model].fields ~= nil
end

---The uniform steady state that the sources lead to; an error if there is none. A tissue gives a
---table by field, and vp.model gives n and rho.
---@return table<string, number>|number state
---@return number? rho
function methods:steady_state()
  check_self(self, "steady_state")
  local state = core.steady_state(self)
  if is_tissue(self) then return report.state(state) end
  return state.n, state.rho
end

---The dispersion polynomial in the growth rate, lowest power first, without the neutral root.
---It is defined up to a common factor. In 2D it includes the shear modes.
---@param k number the angular wavenumber
---@param options? { dim: integer? }
---@return number[] coefficients
function methods:polynomial(k, options)
  check_self(self, "polynomial")
  return report.polynomial(core.polynomial(self, dim_of(options, "model:polynomial"),
    finite(k, "model:polynomial: k")))
end

---The roots of the dispersion relation, by falling real part.
---@param k number the angular wavenumber
---@param options? { dim: integer? }
---@return { re: number, im: number }[] roots
function methods:roots(k, options)
  check_self(self, "roots")
  return report.roots(core.roots(self, dim_of(options, "model:roots"), finite(k, "model:roots: k")))
end

---The largest real part of the dispersion relation's roots. A number or an array in, the same out.
---@param k number|number[]|viscopat.Array angular wavenumbers
---@param options? { dim: integer? }
---@return number|viscopat.Array rate
function methods:growth_rate(k, options)
  check_self(self, "growth_rate")
  return core.growth_rate(self, dim_of(options, "model:growth_rate"),
    wavenumbers(k, "model:growth_rate: k"))
end

---@class viscopat.Stability
---@field verdict "stable"|"unstable"|"singular"
---@field k number where the growth rate is largest; may be 0 or math.huge
---@field growth_rate number the largest, over all wavenumbers
---@field frequency number the angular frequency of that mode
---@field oscillatory boolean whether that mode oscillates as it grows
---@field bands number[][] the intervals { low, high } of unstable wavenumbers
---@field poles number[] the wavenumbers at which the growth rate is unbounded
---@field passive boolean false if the law would create energy
---@field state table<string, number>? of a tissue: the uniform state that all this is about
---@field corner boolean? of a tissue: whether a term has a corner there
---@field modes integer[]? with `length`: the unstable modes along x, fastest first
---@field modes_2d integer[][]? with `length` in 2D: the unstable { mx, my }, fastest first
---@field truncated boolean? with `length`: whether a band to infinite k holds yet more modes

---Whether small disturbances of the uniform state grow, at which wavenumbers, and how fast.
---@param options? { dim: integer?, length: number|number[]?, boundary: string|string[]? }
---@return viscopat.Stability
function methods:stability(options)
  check_self(self, "stability")
  local result, details = search.analyse(self, domain.read(options, "model:stability"))
  if is_tissue(self) then
    result.state, result.corner = report.state(details.state), details.corner
  end
  return report.stability(result)
end

---The value of a parameter at which stability is lost. If that happens more than once between
---`lo` and `hi`, the value nearest to `lo`. Takes `make, lo, hi [, options]`, where `make(x)` is a
---model, or `model, name, lo, hi [, options]`.
---@param make viscopat.Model|fun(x: number): viscopat.Model
---@param lo any
---@param hi any
---@param options any
---@param ... any
---@return number x
---@return number k the wavenumber that grows first
---@return number frequency its angular frequency; 0 unless the onset is oscillatory
local function critical(make, lo, hi, options, ...)
  make, lo, hi, options = search.arguments("vp.critical", make, lo, hi, options, ...)
  local x, onset = threshold(search.family(make, domain.read(options, "vp.critical")), lo, hi)
  return x, onset.k, onset.frequency
end

return { critical = critical }

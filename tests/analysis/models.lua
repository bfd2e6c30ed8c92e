-- Tissues whose steady states are known.
local T = require "harness"
local vp = require "viscopat"

local models = {}

for _, case in ipairs(T.reference("published")) do
  models[case.name:match("^%a+"):lower()] = vp.tissue(case.tissue)
end

-- ∂ₜa = Δa + source
function models.scalar(source, r)
  return vp.tissue{ parameters = { r = r },
    fields = { a = { uniform = 0, signed = true, diffusion = 1, source = source } } }
end

models.bratu = models.scalar(function(s, p) return p.r * math.exp(s.a) end, 0)
models.cubic = models.scalar(function(s, p) return p.r * s.a - s.a ^ 3 end, 0)
models.zero = { values = { a = 0 } }

models.brusselator = vp.tissue{ parameters = { a = 2, b = 1, D = 8 }, fields = {
  p = { uniform = 2, diffusion = 1,
    source = function(s, p) return p.a - (p.b + 1) * s.p + s.p ^ 2 * s.q end },
  q = { diffusion = function(_, p) return p.D end,
    source = function(s, p) return p.b * s.p - s.p ^ 2 * s.q end } } }

-- A branch's events, as "branch fold".
function models.events(branch)
  local names = {}
  for i, point in ipairs(branch:events()) do names[i] = point.event end
  return table.concat(names, " ")
end

return models

-- Tissues, varying moduli and edges against the answers of a spectral solver.
local T = require "harness"
local S = dofile(T.root .. "/tests/solver/support.lua")
local vp = require "viscopat"

local solver = { rtol = 1e-9, atol = 1e-12, check = false }

for _, file in ipairs{ "tissue", "moduli", "edges" } do
  for _, case in ipairs(T.reference(file)) do
    T.test("every quantity converges at second order: " .. case.name, function()
      local coarse, fine = S.errors_on(case, 3, { solver = solver }),
        S.errors_on(case, 9, { solver = solver })
      for name, error in pairs(fine) do
        T.near(coarse[name] / error, 9, 0.6, name)
        T.below(error, 1e-4, name)
      end
    end)
  end
end

-- Nothing moves here but the stress, so its own error has to set the steps.
for name, law in pairs{
  constant = vp.maxwell{ E = 2, eta = 4 },
  varying = vp.series(vp.spring(function(s) return 2 * s.c end), vp.dashpot(4)),
} do
  T.test("a stress that relaxes unseen by any field is accurate: " .. name, function()
    local sim <close> = vp.simulation{
      model = vp.tissue{ law = law, fields = { c = { carried = false } } },
      grid = { cells = 4, boundary = { right = { displacement = 0.01 } } },
    }
    for t = 1, 4 do
      sim:run(t)
      T.near(sim:edge("right").force, 0.02 * math.exp(-t / 2), 1e-6)
    end
  end)
end

-- One tissue, from one start, in a fluid-like and in a solid-like matrix (Villa et al. 2021).
-- In Maxwell's the living cells gather into four peaks. In Kelvin-Voigt's they stay uniform.
local vp = require "viscopat"

local args = vp.args{ dir = ".", cells = 256, t_end = 500, seed = 1 }

-- Write a tissue: living cells, n, that wander, climb the matrix, rho, divide, and pull.
local tissue = vp.tissue{
  law = vp.maxwell{ E = 1, eta = 1 },
  parameters = { tau = 0.2 },
  fields = {
    n = {
      diffusion = 0.01,
      taxis = { rho = 0.05 },
      source = function(s) return s.n * (1 - s.n) end,
    },
    rho = {},
  },
  active_stress = function(s, p)
    return p.tau * s.n / (1 + 0.5 * s.n^2) * (s.rho + 0.005 * s.laplacian.rho)
  end,
  tether = function(s) return 10 * s.rho end,
}

local runs, labels = {}, { "Maxwell", "Kelvin-Voigt" }
for i, law in ipairs{ "maxwell", "kelvin_voigt" } do
  -- Ask whether it forms a pattern.
  local model = tissue:with{ law = vp[law]{ E = 1, eta = 1 } }
  print(("%s: the uniform state is %s."):format(labels[i], model:stability().verdict))

  -- Simulate it.
  local file = ("%s/%s.h5"):format(args.dir, law)
  runs[i] = vp.simulation{
    model = model,
    grid = { cells = args.cells },
    initial = { n = vp.noise{ sd = 0.01, seed = args.seed, modes = 8 } },
    output = { file = file, every = 10 },
  }
  runs[i]:run(args.t_end)
  local peaks = runs[i]:pattern().peaks
  print(("  At t = %g it %s. The run is in %s"):format(runs[i]:time(),
    peaks == 0 and "is flat" or ("has %d peaks"):format(peaks), file))

  -- Know the error.
  print(("  The error in n is about %.1g."):format(runs[i]:error().absolute.n))
end

local picture = args.dir .. "/demo.png"
if vp.plot.fields(runs, picture, { labels = labels }) then print("The picture is " .. picture) end

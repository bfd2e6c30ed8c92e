-- Beyond the paper: the onset on a plane, if the cells also diffuse at long range, or if the matrix
-- stiffens as it is compacted, with every modulus in proportion to ρᵐ.
local vp = require "viscopat"
local paper = require "lib.paper"

local function modulus(s, p) return s.rho ^ p.m end

local LAWS = { maxwell = vp.series, kelvin_voigt = vp.parallel }
local powers = vp.linspace(0, 4, paper.quick and 5 or 33)
local panels, landau, quadratic = {}, {}, {}

for i, law in ipairs{ "maxwell", "kelvin_voigt" } do
  local tissue = vp.tissue{
    law = LAWS[law](vp.spring(modulus), vp.dashpot(modulus)),
    parameters = { tau = 0.2, D2 = 0, m = 0 },
    fields = {
      n = { diffusion = 0.01, long_range_diffusion = function(_, p) return p.D2 end,
        taxis = { rho = 0.05 }, source = function(s) return s.n * (1 - s.n) end },
      rho = {},
    },
    active_stress = function(s, p)
      return p.tau * s.n / (1 + 0.5 * s.n ^ 2) * (s.rho + 0.005 * s.laplacian.rho)
    end,
    tether = function(s) return 10 * s.rho end,
  }
  panels[i] = { title = paper.titles[law] .. ", long-range diffusion",
    phase_diagram = vp.phase_diagram{ model = tissue, dim = 2, points = paper.quick and 5 or 25,
      x = { "D2", 1e-6, 1e-2, log = true }, y = { "tau", 0.01, law == "maxwell" and 0.4 or 3 } } }

  landau[i] = { x = powers, y = {}, label = paper.titles[law] }
  quadratic[i] = { x = powers, y = {}, label = paper.titles[law] }
  for j = 1, #powers do
    local onset = vp.onset(tissue:with{ m = powers[j] }, "tau", 0.01, 2, { dim = 2 })
    landau[i].y[j], quadratic[i].y[j] = onset.landau, onset.quadratic
  end
end

panels[3] = { lines = landau, title = "Stiffening: the jump", xlabel = "m",
  ylabel = "Landau coefficient" }
panels[4] = { lines = quadratic, title = "Stiffening: the pattern", xlabel = "m",
  ylabel = "quadratic coefficient" }
paper.figure("extensions", panels, 2)

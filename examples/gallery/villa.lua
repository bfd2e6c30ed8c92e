-- Cells that pull on a fluid-like matrix gather into four peaks (Villa et al. 2021).
--
-- n is the density of the living cells, ρ that of the matrix, and u its displacement:
--
--   ∂ₜn = ∂ₓ(D ∂ₓn − n (α ∂ₓρ + ∂ₜu)) + r n (1 − n)      cells wander, climb the matrix, divide
--   ∂ₜρ = −∂ₓ(ρ ∂ₜu)                                     the matrix is carried along
--   ∂ₓ(σ + τ n (ρ + β ∂ₓ²ρ)/(1 + λn²)) = s ρ u           forces balance
--   σ/η + ∂ₜσ/E = ∂ₜ∂ₓu                                  Maxwell's law
--
-- Source: Villa, Chaplain, Gerisch and Lorenzi, Bulletin of Mathematical Biology 83 (2021),
-- doi:10.1007/s11538-021-00912-5, Figure 13. All quantities are dimensionless.
-- For a solid-like matrix, which stays uniform: viscopat villa.lua law=kelvin_voigt
local vp = require "viscopat"

local args = vp.args{ law = "maxwell", tau = 0.2, cells = 128, t_end = 500, seed = 1 }
local laws = { maxwell = vp.maxwell, kelvin_voigt = vp.kelvin_voigt }
local law = laws[args.law] or error("law must be maxwell or kelvin_voigt")

local model = vp.model{
  law = law{ E = 1, eta = 1 },
  D = 0.01,       -- random motion of the cells
  alpha = 0.05,   -- their drift towards denser matrix
  r = 1,          -- their rate of division
  tau = args.tau, -- their pull
  lambda = 0.5,   -- its weakening in a crowd
  beta = 0.005,   -- its reach
  s = 10,         -- the tethers to the surrounding tissue
}
print(model:stability{ length = 1 })

local sim <close> = vp.simulation{
  model = model,
  grid = { cells = args.cells, length = 1 }, -- grid cells, not living ones
  initial = { n = vp.noise{ mean = 1, sd = 0.01, seed = args.seed } },
  output = { file = "villa.h5", every = 5 },
}
sim:run(args.t_end)
print(sim:pattern())
vp.plot.kymograph(sim, "villa.png")

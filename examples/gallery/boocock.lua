-- Waves of ERK activity and stretch cross a sheet of cells (after Boocock et al. 2021).
--
-- u is the displacement of the cells, erk their signal, and rest the change in their rest length:
--
--   ∂ₓ(∂ₓu − rest) = ∂ₜu                    elastic cells slide on their substrate
--   ∂ₜerk = ∂ₓu − erk                       stretch switches ERK on
--   20 ∂ₜrest = −rest − gain erk            ERK slowly makes the cells contract
--
-- The equations are linear, so waves fade below a critical gain and grow without bound above it.
-- This script finds that gain, and there makes the cells in the middle contract.
--
-- Source: after Boocock et al. (2021). All quantities are dimensionless.
local vp = require "viscopat"

local args = vp.args{ length = 100, cells = 200, t_end = 60 }

local sheet = vp.tissue{
  law = vp.spring(1),
  parameters = { gain = 30 },
  fields = {
    erk = { uniform = 0, signed = true, carried = false,
      source = function(s) return s.dilation - s.erk end },
    rest = { uniform = 0, signed = true, carried = false,
      source = function(s, p) return -(s.rest + p.gain * s.erk) / 20 end },
  },
  active_stress = function(s) return -s.rest end,
  drag = 1,
}
local gain, k = vp.critical(sheet, "gain", 10, 50)
print(("Waves persist at a gain of %.5f, with a wavelength of %.3f"):format(gain, 2 * math.pi / k))

local sim <close> = vp.simulation{
  model = sheet:with{ gain = gain },
  grid = { cells = args.cells, length = args.length },
  order = 6,
  initial = { rest = function(x) return -0.02 * math.exp(-(x - args.length / 2)^2 / 8) end },
  output = { file = "boocock.h5", every = 0.25 },
}
sim:run(args.t_end)
vp.plot.kymograph(sim, "boocock.png", { name = "erk", zlabel = "ERK activity" })

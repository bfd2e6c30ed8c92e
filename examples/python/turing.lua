-- Schnakenberg's reaction, as drive.py calls it. v spreads d times as fast as u.
-- One value of d makes a run, and several make a sweep. `start` is a file with the first u.
local vp = require "viscopat"

local args = vp.args{ d = { 20 }, start = "", t_end = 100, file = "turing.h5" }

local turing = vp.tissue{
  parameters = { d = 20 },
  fields = {
    u = { uniform = 1, diffusion = 1, source = function(s) return 0.1 - s.u + s.u^2 * s.v end },
    v = {
      uniform = 0.9,
      diffusion = function(_, p) return p.d end,
      source = function(s) return 0.9 - s.u^2 * s.v end,
    },
  },
}
local start = args.start ~= "" and vp.read_array(args.start) or vp.noise{ modes = 8 }

---@param d number
---@param output table?
---@return viscopat.Simulation
local function simulate(d, output)
  local sim = vp.simulation{
    model = turing:with{ d = d },
    grid = { cells = 256, length = 12 * math.pi },
    initial = { u = start },
    output = output,
  }
  sim:run(args.t_end)
  return sim
end

if #args.d == 1 then
  simulate(args.d[1], { file = args.file, every = 1 }):close()
else
  vp.sweep{
    over = { d = args.d },
    file = args.file,
    run = function(p)
      local sim <close> = simulate(p.d)
      return { amplitude = sim:pattern{ field = "u" }.amplitude, u = sim:field("u") }
    end,
  }
end

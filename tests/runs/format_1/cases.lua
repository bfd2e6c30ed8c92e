-- Release 1.0.0 wrote each NAME.h5.gz here with `viscopat cases.lua case=NAME`, and ends.lua from
-- unbroken runs to t = 3. Those files must never be written again.
local vp = require "viscopat"

local args = vp.args{ case = "line", t_end = 2, kill = true }

local function arm(E, eta) return vp.series(vp.spring(E), vp.dashpot(eta)) end
local third = vp.parallel(vp.spring(0.3), arm(2, 0.7), arm(0.5, 1.5), arm(0.8, 9))
local fourth = vp.parallel(third, vp.dashpot(0.4))
local plane = { cells = { 5, 4 }, length = { 0.3, 0.2 } }

local cases = {
  line = { law = vp.maxwell{ E = 2, eta = 3 } },
  upwind = { law = vp.jeffrey{ E = 2, eta1 = 0.6 }, scheme = "upwind" },
  upwind_plane = { law = vp.maxwell{ E = 2, eta = 3 }, scheme = "upwind", grid = plane },
  elastic = { law = vp.spring(2) },
  viscous = { law = vp.kelvin_voigt{ E = 0.5, eta = 2 }, grid = { cells = 12, boundary = "wall" } },
  third_order = { law = third },
  coefficients = { law = vp.law{ a0 = 2, a1 = 7, a2 = 3, b0 = 1, b1 = 9, b2 = 8 }, grid = plane },
  walls = {
    law = fourth,
    grid = { cells = { 5, 4 }, length = { 0.3, 0.2 }, boundary = { "wall", "periodic" } },
  },
  terms = {
    law = vp.maxwell{ E = 2, eta = 3 },
    traction = function(n, rho) return n ^ 2 / (1 + n ^ 2) * math.exp(-0.2 * rho) end,
    proliferation = function(n, rho) return 0.3 * n * (rho - n) end,
    turnover = function(n, rho) return 0.1 * n * (1.2 - rho) end,
  },
  -- Its checkpoint lies between two frames.
  killed = { law = third, kill_at = 1.5 },
  -- Killed from outside, after a commit had written its journal and before it had applied it.
  journal = { law = third, checkpoint = 0 },
}

local case = cases[args.case]
vp.simulation{
  model = vp.model{
    law = case.law, rho0 = 1.1, nu = 0.2, tau = 0.3,
    traction = case.traction, proliferation = case.proliferation, turnover = case.turnover,
  },
  grid = case.grid or { cells = 12, length = 0.8 },
  scheme = case.scheme,
  initial = { n = vp.noise{ sd = 0.2, seed = 5, modes = 1 } },
  solver = { rtol = 1e-10, atol = 1e-12 },
  output = {
    file = args.case .. ".h5", every = 0.5, replay = false,
    checkpoint = case.kill_at and 0 or case.checkpoint,
    call = function(sim)
      if args.kill and sim:time() == case.kill_at then os.execute("kill -KILL $PPID") end
    end,
  },
}:run(args.t_end)

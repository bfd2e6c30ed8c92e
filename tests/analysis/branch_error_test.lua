-- What a branch says of its own errors and limits, and pictures of its states.
local T = require "harness"
local vp = require "viscopat"
local models = dofile(T.root .. "/tests/analysis/models.lua")

local pi, zero = math.pi, models.zero

T.test("a state and a fold know their errors, as Bratu's closed form in a disc shows", function()
  local branch = vp.branch{ model = models.bratu, parameter = "r", range = { 1, 3 }, mode = 0,
    grid = { cells = 16, length = 1, geometry = "disc", boundary = { right = zero } } }
  local fold = branch:state(branch:events()[1])
  T.equal(fold:error().converged, true)
  T.near(fold:error().parameter / math.abs(fold.parameter - 2), 1, 0.01)
  T.contains(tostring(fold:error()), "in the parameter")
  -- a = 2 log((1 + b) / (1 + b x²)), where r = 8b / (1 + b)².
  for i, b in ipairs{ 1 / 3, 3 } do
    local state = branch:at(1.5)[i]
    local wrong = state:field("a")
      - state:coordinates():map(function(x) return 2 * math.log((1 + b) / (1 + b * x ^ 2)) end)
    T.equal(state:error().converged, true)
    T.equal(state:error().parameter, nil)
    T.near(state:error().absolute.a / math.max(wrong:max(), -wrong:min()), 1, 0.03)
  end
end)

T.test("a branch point knows its error, from either branch", function()
  local flat = vp.branch{ model = models.cubic, parameter = "r", range = { 0.5, 4.5 }, mode = 0,
    grid = { cells = 16, length = pi, boundary = { left = zero, right = zero } } }
  local bent = flat:switch(flat:events()[1], { range = { 0.5, 1.5 } })
  for _, case in ipairs{ { flat, 1, 1 }, { flat, 2, 4 }, { bent, 1, 1 } } do
    local state = case[1]:state(case[1]:events()[case[2]])
    T.equal(state:error().converged, true)
    T.near(state:error().parameter / (case[3] - state.parameter), 1, 0.01)
  end
end)

T.test("a state or an event that finer grids lack is not converged", function()
  -- Three cells put the second branch point at 27 / π², and finer grids put it near 4.
  local flat = vp.branch{ model = models.cubic, parameter = "r", range = { 2, 3 }, mode = 0,
    grid = { cells = 3, length = pi, boundary = { left = zero, right = zero } } }
  local measured = flat:state(flat:events()[1]):error()
  T.equal(measured.converged, false)
  T.equal(measured.parameter, math.huge)
  T.contains(measured.reason, "on 6 cells, the event was not found")
end)

T.test("a rate that passes through infinity is no branch point", function()
  -- At once, only the spring resists, so mode 1 has a pole where z = E + tether.
  local model = vp.tissue{ law = vp.maxwell{}, tether = 1, parameters = { z = 1 },
    fields = { c = { diffusion = 1, source = function(s) return 3 * (1 - s.c) end } },
    active_stress = function(s, p) return p.z * s.c end }
  local options = { model = model, parameter = "z", range = { 0.1, 3 }, mode = 0,
    grid = { cells = 2, length = math.sqrt(8), boundary = "wall" } }
  for thousandths = 20, 50 do
    options.step = thousandths / 1000
    local branch = vp.branch(options)
    T.equal(models.events(branch):find("branch"), nil)
    T.equal(branch:info().status, "stopped")
    T.contains(branch:info().reason, "near z = 2, a growth rate passes through infinity")
  end
  options.mode, options.grid = 1, { cells = 16, length = pi, boundary = "wall" }
  T.raises(function() vp.branch(options) end, "z = 2,", "passes through infinity")
end)

local function loaded(law, tether, drag)
  return vp.branch{ parameter = "z", range = { 0.1, 0.5 }, mode = 0,
    grid = { cells = 48, length = 3,
      boundary = { left = "wall", right = { matrix = "free", load = 0.3 } } },
    model = vp.tissue{ law = law, tether = tether, drag = drag, parameters = { z = 0.1 },
      fields = { a = { diffusion = 0.2, source = function(s) return 0.3 * (1 - s.a) end } },
      active_stress = function(s, p) return p.z * s.a ^ 2 / (1 + s.a ^ 2) end } }
end

T.test("under a load, a Maxwell fluid settles where a viscous one does", function()
  local maxwell, viscous = loaded(vp.maxwell{ E = 8 }, 0, 2), loaded(vp.dashpot(1), 0, 2)
  T.near(maxwell:at(0.3)[1].min, viscous:at(0.3)[1].min, 1e-8)
end)

T.test("steps are measured against the steady state, and not against the guess", function()
  -- u is linear in z and changes by less than its size, so steps of 0.05 need about 30 points.
  T.near(#loaded(vp.kelvin_voigt{}, 1, 0):points(), 30, 10)
end)

T.test("a function in place of the model is told what to do", function()
  T.raises(function() vp.branch{ model = function() end } end, "not a function", "`parameters`")
end)

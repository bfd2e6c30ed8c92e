local T = require "harness"
local vp = require "viscopat"

local model = vp.model{ law = vp.kelvin_voigt{} }

local function start(noise, grid)
  local sim <close> = vp.simulation{ model = model, grid = grid, initial = { n = noise } }
  return sim:field("n")
end

local function moment(values, power)
  return values:map(function(x) return x ^ power end):mean()
end

-- Noise of mean 0 and standard deviation 1, on a grid in the binding's words.
local function standard(grid, name, seed, modes)
  local zeros = vp.linspace(0, 0, grid.nx * (grid.ny or 1))
  return require("viscopat.core.noise").add(grid, name, 1, seed, modes, zeros)
end

T.test("white noise is normal and uncorrelated", function()
  local count = 200000
  local z = standard({ nx = count }, "n", 7)
  local other = standard({ nx = count }, "n", 8)
  local error, lagged, tail = count ^ -0.5, 0, 0
  for i = 2, count do
    lagged = lagged + z[i] * z[i - 1]
    if math.abs(z[i]) > 1.959964 then tail = tail + 1 end
  end
  T.near(z:mean(), 0, 4 * error)
  T.near(moment(z, 2), 1, 4 * 2 ^ 0.5 * error)
  T.near(moment(z, 4), 3, 4 * 96 ^ 0.5 * error)
  T.near(tail / count, 0.05, 4 * 0.22 * error)
  T.near(lagged / count, 0, 4 * error)
  T.near((z * other):mean(), 0, 4 * error, "the next seed")
end)

-- The documented generator, with the C library's logarithm.
local function deviate(seed, index)
  local function split(state)
    state = state + 0x9e3779b97f4a7c15
    local z = (state ~ state >> 30) * 0xbf58476d1ce4e5b9
    z = (z ~ z >> 27) * 0x94d049bb133111eb
    return z ~ z >> 31, state
  end
  local state = split(split(seed) + index)
  while true do
    local u, v
    u, state = split(state)
    v, state = split(state)
    u, v = (u >> 11) * 2 ^ -52 - 1, (v >> 11) * 2 ^ -52 - 1
    local square = u * u + v * v
    if square < 1 then return u * math.sqrt(-2 * math.log(square) / square) end
  end
end

T.test("white noise follows the documented generator", function()
  local n = start(vp.noise{ mean = 2, sd = 0.25, seed = -3 }, { cells = 500 })
  for i = 1, #n do T.near(n[i], 2 + 0.25 * deviate(-3, i - 1), 1e-15) end
end)

T.test("modes are the documented sum of cosines and sines", function()
  local n = start(vp.noise{ sd = 0.1, seed = 5, modes = 3 }, { cells = 20, length = 2 })
  for i = 1, #n do
    local angle, sum, squares = 2 * math.pi * (i - 0.5) / 20, 0, 0
    for k = 1, 3 do
      local sine, cosine = deviate(5, 2 * k - 1), deviate(5, 2 * k)
      sum = sum + sine * math.sin(k * angle) + cosine * math.cos(k * angle)
      squares = squares + sine ^ 2 + cosine ^ 2
    end
    T.near(n[i], 1 + 0.1 * sum * math.sqrt(2 / squares), 1e-15)
  end
end)

T.test("a seed keeps its bits from one machine and release to the next", function()
  local plane = { nx = 12, ny = 10, boundary_y = "wall" }
  T.equal(("%a"):format(standard({ nx = 1000 }, "n", 1)[1000]), "-0x1.5463732ef33f1p-3")
  T.equal(("%a"):format(standard(plane, "n", 1, 4)[77]), "0x1.9a14ebe2b3546p+0")
end)

T.test("with modes, finer grids have the same bits at the same places", function()
  for _, boundary in ipairs{ "periodic", "wall" } do
    local noise = vp.noise{ sd = 0.05, seed = 2, modes = 4 }
    local coarse = start(noise, { cells = { 12, 10 }, boundary = boundary })
    local fine = start(noise, { cells = { 36, 50 }, boundary = boundary })
    for j = 1, 10 do
      for i = 1, 12 do T.equal(fine[(5 * j - 3) * 36 + 3 * i - 1], coarse[(j - 1) * 12 + i]) end
    end
    T.near(coarse:mean(), 1, 1e-14)
    T.near(moment(coarse - 1, 2) ^ 0.5, 0.05, 1e-14)
  end
end)

T.test("between walls the lowest mode is half a wave", function()
  local n = start(vp.noise{ sd = 0.1, modes = 1 }, { cells = 16, boundary = "wall" })
  local u = standard({ nx = 16, boundary_x = "wall" }, "ux", 1, 1)
  for i = 1, 16 do
    local angle = math.pi * (i - 0.5) / 16
    T.near(math.abs(n[i] - 1), 0.1 * 2 ^ 0.5 * math.abs(math.cos(angle)), 1e-15)
    T.near(math.abs(u[i]), 2 ^ 0.5 * math.sin(angle), 1e-15)
  end
end)

T.test("the mean may be a function, and is the field's default if absent", function()
  local plain = start(vp.noise{ mean = 1 }, { cells = 16 })
  local sloped = start(vp.noise{ mean = function(x) return 1 + x end }, { cells = 16 })
  T.below(T.distance(sloped - plain, vp.linspace(1 / 32, 31 / 32, 16)), 1e-15)
  local sim <close> = vp.simulation{
    model = model:with{ rho0 = 2 }, grid = { cells = 16 }, initial = { rho = vp.noise() },
  }
  T.below(T.distance(sim:field("rho"), plain + 1), 1e-15)
end)

T.test("bad noise is refused", function()
  T.raises(function() vp.noise{ sigma = 1 } end, "sigma", "sd")
  T.raises(function() vp.noise{ sd = -1 } end, "sd", "-1")
  T.raises(function() vp.noise{ seed = 1.5 } end, "seed", "whole")
  T.raises(function() vp.noise{ mean = "1" } end, "mean", "function")
  T.raises(function() vp.noise{ mean = 0 / 0 } end, "mean", "NaN")
  T.raises(function() start(vp.noise{ modes = 8 }, { cells = 16 }) end, "modes = 8", "at most 7")
  T.raises(function() start(vp.noise{ sd = 2 }, { cells = 16 }) end, "initial.n", "smaller sd")
end)

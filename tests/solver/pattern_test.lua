-- The count of peaks must not depend on how a pattern lies on the grid.
local T = require "harness"
local vp = require "viscopat"

local cos, exp, pi = math.cos, math.exp, math.pi
local model = vp.model{ law = vp.maxwell{} }

local function peaks(grid, n)
  local sim <close> = vp.simulation{ model = model, grid = grid, initial = { n = n } }
  return sim:pattern().peaks
end

local function bump(phase, sharpness)
  return exp(sharpness * (cos(2 * pi * phase) - 1))
end

local function gcd(a, b)
  return b == 0 and math.abs(a) or gcd(b, a % b)
end

T.test("an oblique stripe is one peak", function()
  for _, side in ipairs{ 32, 48, 96 } do
    T.equal(peaks({ cells = { side, side } },
      function(x, y) return 1 + bump(5 * x + 2 * y, 2) end), 1, side)
  end
end)

T.test("a wave (p, q) has gcd(p, q) stripes, down to a width of two cells", function()
  math.randomseed(1)
  for _ = 1, 60 do
    local nx, ny = math.random(28, 44), math.random(28, 44)
    local p, q, shift = math.random(1, 6), math.random(-6, 6), math.random()
    -- The sharpness at which a stripe is two cells wide at half height.
    local sharpest = math.log(2) / (1 - cos(2 * pi * math.max(p / nx, math.abs(q) / ny)))
    local sharpness = sharpest * (0.3 + 0.7 * math.random())
    T.equal(peaks({ cells = { nx, ny } },
      function(x, y) return 1 + bump(p * x + q * y + shift, sharpness) end), gcd(p, q),
      ("(%d, %d) on %d by %d"):format(p, q, nx, ny))
  end
end)

T.test("a ring is one peak, and so is an arc between walls", function()
  for _, centre in ipairs{ 0.5, 0 } do
    T.equal(peaks({ cells = { 40, 40 }, boundary = "wall" }, function(x, y)
      return 1 + exp(-((math.sqrt((x - centre)^2 + (y - centre)^2) - 0.3) / 0.032)^2)
    end), 1)
  end
end)

T.test("beads on an oblique stripe are still counted", function()
  for _, side in ipairs{ 48, 96 } do
    -- The two phases have a determinant of 13, so they peak together at 13 points.
    T.equal(peaks({ cells = { side, side } }, function(x, y)
      return 1 + bump(5 * x + 2 * y, 2) * (0.9 + 0.1 * cos(2 * pi * (x + 3 * y)))
    end), 13, side)
  end
end)

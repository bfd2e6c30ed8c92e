-- Every model of the gallery runs as it stands, with no notice, and prints a number that is right.
local T = require "harness"
local tree = require "tree"
local vp = require "viscopat"

local function integral(f, from, to)
  local sum, steps = 0, 20000
  for i = 1, steps do sum = sum + f(from + (i - 0.5) * (to - from) / steps) end
  return sum * (to - from) / steps
end

-- With E = 1 and ν = 1/4 a spring has b = 0.8 and c = 0.4, so this resists a strain along one axis.
local CONFINED = 1.2

-- Goehring's equations by Euler's method. P is A's mirror image.
local function front_level(cells, start)
  local a, dx, dt = {}, 50 / cells, 0.025
  for i = 1, cells do a[i] = start((i - 0.5) * dx) end
  for _ = 1, 4000 do
    local later, mean = {}, vp.array(a):mean()
    for i = 1, cells do
      local curvature = ((a[i - 1] or a[i]) - 2 * a[i] + (a[i + 1] or a[i])) / dx ^ 2
      later[i] = a[i] + dt * (0.1 * curvature + 1 - 0.3 * mean - 0.3 * a[i]
        - 2 * a[cells + 1 - i] ^ 2 * a[i])
    end
    a = later
  end
  return a[1]
end

-- Each takes a function that reads the number after some words in the script's output.
local CHECKS = {}

function CHECKS.villa(printed)
  T.equal(printed("peaks ="), 4) -- Figure 13 of the paper
end

function CHECKS.bois(printed)
  T.near(printed("Pe ="), 8, 1e-4) -- the wave k = 1 grows at Pe/8 − 1
  T.near(printed("peak:"), 8.27126, 1e-4)
end

function CHECKS.hannezo(printed)
  local k2 = (6 * math.pi / 35) ^ 2
  T.near(printed("chi ="), (1 + k2) * (k2 + 0.1) / k2, 1e-6)
  T.near(printed("0.1, the peak ends at"), 1, 1e-3)
  T.below(3, printed("0.9, the peak ends at")) -- above the fold
end

function CHECKS.goehring(printed)
  T.near(front_level(100, function(x) return x < 25 and 3 or 0 end), 2.16349, 1e-5)
  T.near(printed("front:"),
    front_level(400, function(x) return 1 + 0.9 * math.cos(math.pi * x / 50) end), 1e-4)
end

function CHECKS.boocock(printed)
  -- With q = k², the rates solve (ψ + q)(ψ + 1)(ψ + 1/20) + gain q/20 = 0. By Routh and Hurwitz,
  -- two are imaginary at gain = 21 (q + 1)(q + 1/20)/q, which is least at q² = 1/20.
  T.near(printed("gain of"), 21 * (1 + math.sqrt(0.05)) ^ 2, 1e-5)
  T.near(printed("wavelength of"), 2 * math.pi / 0.05 ^ 0.25, 1e-3)
end

function CHECKS.keller_segel(printed)
  T.near(printed("chi ="), 2 * (1 + math.sqrt(0.1)) ^ 2, 1e-6)
end

function CHECKS.swift_hohenberg(printed)
  T.near(printed("coefficient"), 19 / 18 * 0.5 ^ 2 - 3 / 4, 1e-5)
end

function CHECKS.wound(printed)
  -- Once n = 1 again, CONFINED div u + τ w is the same everywhere, and u is 0 at r = 3.
  local function moment(r) return r * math.exp(-r ^ 4) end
  T.near(printed("inward by"),
    0.25 / CONFINED * (integral(moment, 0, 1) - integral(moment, 0, 3) / 9), 3e-5)
end

function CHECKS.fibrosis(printed)
  -- The pieces of the strip are springs in series, whose extensions add up to 0.2.
  local run <close> = vp.open("fibrosis.h5")
  local compliance = 1 / (1 + 9 * run:field("c"))
  T.below(5 * compliance:min(), compliance:max())
  T.near(printed("clamp is"),
    (0.02 + (0.05 * run:field("m") * compliance):mean()) / compliance:mean(), 1e-4)
  T.equal(T.viscopat(T.root .. "/examples/gallery/fibrosis.lua", "injury=0.2", "t_end=100"), 0)
  T.below(vp.open("fibrosis.h5"):field("c"):max(), 0.01) -- a small injury heals
end

function CHECKS.gel(printed)
  -- The strain e is uniform, and crowds the cells by exp(−2e). The gel bears 0.8 e + 6 ∂ₜe kPa.
  local strain = 0
  for _ = 1, 72000 do strain = strain - 1e-3 * (0.8 * strain + 0.06 * math.exp(-2 * strain)) / 6 end
  T.near(printed("ends at"), 4000 * (1 + strain), 0.1)
end

function CHECKS.layer(printed)
  -- Averaged along x, the vertical stress is 0 at every height.
  local run <close> = vp.open("layer.h5")
  T.near(printed("sunk by"), 0.12 * run:field("n"):mean() / CONFINED, 1e-5)
end

function CHECKS.spheroid(printed)
  T.near(printed("centre:"), 10 / (math.exp(5) - math.exp(-5)), 5e-5) -- φ/sinh φ
end

local page = tree.read("doc/gallery.md")

for _, script in ipairs(tree.files("examples/gallery", "*.lua")) do
  local name = script:match("([%w_]+)%.lua$")
  T.test(name, function()
    local status, output, notices = T.viscopat(T.root .. "/" .. script)
    T.equal(notices, "")
    T.equal(status, 0)
    T.equal(T.read(name .. ".png"):sub(2, 4), "PNG")
    T.contains(page, ("(../%s)"):format(script), ("(images/gallery/%s.png)"):format(name))
    CHECKS[name](function(words)
      local _, finish = output:find(words, 1, true)
      local number = assert(finish, output) and output:match("^ (%-?[%d.]+)", finish + 1)
      return tonumber(number)
    end)
  end)
end

-- vp.onset against published models and closed forms, and where it must decline.
local T = require "harness"
local vp = require "viscopat"

local function close(got, want, label)
  T.near(got, want, 1e-6 * math.abs(want), label)
end

-- Half a unit in the last digit that the reference gives.
local function to_its_digits(got, want, label)
  T.near(got, want, 0.51 * 10 ^ -#("%.10g"):format(want):match("%.(%d*)"), label)
  T.near(got, want, 5.1e-5, label)
end

for _, case in ipairs(T.reference("published")) do
  T.test(case.name .. " has the reference's amplitude equation", function()
    local tissue, want = vp.tissue(case.tissue), case.expect
    local function find(dim)
      return vp.onset(tissue, case.parameter, case.range[1], case.range[2],
        { field = case.field, length = case.length, dim = dim })
    end
    local onset = find(1)
    for _, key in ipairs{ "at", "k", "frequency" } do T.near(onset[key], want[key], 1e-4, key) end
    if want.landau then
      to_its_digits(onset.landau, want.landau, "landau")
      T.equal(onset.kind, want.landau < 0 and "supercritical" or "subcritical")
    end
    if want.plane then
      to_its_digits(find(2).quadratic, want.plane.quadratic, "quadratic")
      T.equal(find(2).planform, want.plane.quadratic > 0 and "spots" or "holes")
    end
  end)
end

-- ∂ₜa = r a − (1 + Δ)² a + f(a)
local function swift_hohenberg(f, parameters)
  parameters = parameters or {}
  parameters.r = -0.5
  return vp.tissue{ parameters = parameters, fields = { a = { uniform = 0, signed = true,
    diffusion = -2, long_range_diffusion = 1,
    source = function(s, p) return (p.r - 1) * s.a + f(s, p) end } } }
end

local classic = swift_hohenberg(function(s, p) return p.g * s.a ^ 2 - s.a ^ 3 end, { g = 0 })

-- For f = g a² − a³, and a second wave at this angle's cosine.
local function cross_of(g, cosine)
  return -1.5 + g ^ 2 * (1 + 1 / (1 + 2 * cosine) ^ 2 + 1 / (1 - 2 * cosine) ^ 2)
end

T.test("Swift-Hohenberg's closed forms", function()
  for _, g in ipairs{ -0.6, 0.01, 0.3, 1.2 } do
    local onset = vp.onset(classic:with{ g = g }, "r", -0.5, 0.3, { dim = 2 })
    close(onset.slope, 1)
    close(onset.landau, -3 / 4 + 19 / 18 * g ^ 2)
    close(onset.quadratic, g)
    close(onset.cross, -3 / 2 + 5 / 4 * g ^ 2)
    close(onset.square, cross_of(g, 0))
    T.equal(onset.planform, g > 0 and "spots" or "holes")
  end
end)

T.test("the stable ranges are those of the textbook as g goes to 0", function()
  local g = 1e-3
  local stable = vp.onset(classic:with{ g = g }, "r", -0.5, 0.3, { dim = 2 }).stable
  T.near(stable.hexagons[1] / g ^ 2, -1 / 15, 1e-4)
  T.near(stable.hexagons[2] / g ^ 2, 16 / 3, 1e-3)
  T.near(stable.stripes[1] / g ^ 2, 4 / 3, 1e-3)
  T.equal(stable.stripes[2], math.huge)
  local even = vp.onset(classic, "r", -0.5, 0.3, { dim = 2 })
  T.equal(even.planform, "stripes")
  T.equal(even.quadratic, 0)
  T.equal(even.stable.hexagons, nil)
end)

T.test("the parameter may fall, come through a function, or start on the unstable side", function()
  local function make(x) return classic:with{ r = 2 * (3 - x), g = 0.5 } end
  for _, range in ipairs{ { 3.2, 2.9 }, { 2.9, 3.2 } } do
    local onset = vp.onset(make, range[1], range[2], { dim = 2 })
    close(onset.slope, -2)
    close(onset.landau, -3 / 4 + 19 / 72)
    T.equal(onset.stable.stripes[1], -math.huge)
    T.contains(tostring(onset), "as x falls through 3", "dA1/dt = -2 (x - 3) A1 + 0.5 A2 A3")
  end
end)

T.test("every function's three derivatives count, and so do means and Laplacians", function()
  for _, case in ipairs{
    { function(s) return math.exp(s.a) - 1 - s.a end, 1 / 2, 1 / 6 },
    { function(s) return math.log(1 + s.a) - s.a end, -1 / 2, 1 / 3 },
    { function(s) return (1 + s.a) ^ (1 + s.a) - 1 - s.a end, 1, 1 / 2 },
    { function(s) return math.sin(s.a) / math.sqrt(1 + s.a) - s.a end, -1 / 2, 5 / 24 },
    { function(s) return math.max(s.a ^ 2 - s.a ^ 3, -1) end, 1, -1 },
    { function(s) return s.laplacian.a ^ 3 end, 0, -1 },
  } do
    close(vp.onset(swift_hohenberg(case[1]), "r", -0.5, 0.3).landau,
      3 / 4 * case[3] + 19 / 18 * case[2] ^ 2)
  end
  local global = swift_hohenberg(function(s) return s.a ^ 2 - 3 * s.mean.a end)
  close(vp.onset(global, "r", -0.5, 0.3).landau, 1 / 4 + 1 / 18)
end)

T.test("between walls, an oblique mode is a product of cosines", function()
  local kx, ky = 0.6, 0.8
  local onset = vp.onset(classic:with{ g = 0.2 }, "r", -0.5, 0.3,
    { length = { math.pi / kx, math.pi / ky }, boundary = "wall" })
  T.equal(table.concat(onset.mode, " "), "1 1")
  close(onset.landau, (-3 / 4 + 19 / 18 * 0.04 + cross_of(0.2, kx ^ 2 - ky ^ 2)) / 4)
end)

-- z = a + ib obeys ∂ₜz = (r + 2i + 0.5ir) z − (1 + Δ)² z − (1 + 3i)|z|² z.
local function part(own, other, sign, more)
  return { uniform = 0, signed = true, diffusion = -2, long_range_diffusion = 1,
    source = function(s, p)
      return (p.r - 1) * s[own] + sign * (2 + p.r / 2) * s[other]
        - (s.a ^ 2 + s.b ^ 2) * (s[own] + 3 * sign * s[other]) + (more and more(s) * s[own] or 0)
    end }
end
local rotating = vp.tissue{ parameters = { r = -0.5 },
  fields = { a = part("a", "b", -1), b = part("b", "a", 1) } }

T.test("the complex Swift-Hohenberg equation has travelling waves", function()
  local onset = vp.onset(rotating, "r", -0.5, 0.3)
  for name, want in pairs{ slope = { 1, 0.5 }, landau = { -1, -3 }, cross = { -2, -6 } } do
    close(onset[name], want[1], name)
    close(onset.imaginary[name], want[2], name)
  end
  T.equal(onset.waves, "travelling")
  T.contains(tostring(onset), "(-1 - 3i) |A|^2 A", "travel, at the speed 2")
  local walled = vp.onset(rotating, "r", -0.5, 0.3, { length = math.pi, boundary = "wall" })
  close(walled.landau, -3 / 4)
  close(walled.imaginary.landau, -9 / 4)
  T.equal(walled.waves, "standing")
end)

T.test("waves stand if they damp themselves more than each other", function()
  local function with_mean(weight)
    local function more(s) return 1.25 * (s.a ^ 2 + s.b ^ 2) - weight * s.mean.power end
    return vp.onset(vp.tissue{ parameters = { r = -0.5 }, fields = { a = part("a", "b", -1, more),
      b = part("b", "a", 1, more), power = { uniform = 0, diffusion = 1,
        source = function(s) return s.a ^ 2 + s.b ^ 2 - s.power end } } }, "r", -0.5, 0.3,
      { length = 2 * math.pi })
  end
  local onset = with_mean(1)
  close(onset.landau, 0.25 - 1)
  close(onset.cross, 0.5 - 1)
  T.equal(onset.waves, "standing")
  T.equal(with_mean(0.3).waves, nil)
  T.contains(tostring(with_mean(0.3)), "Neither travelling nor standing")
end)

T.test("the Brusselator's uniform oscillation has Kuramoto's coefficient", function()
  local a = 1.5
  local brusselator = vp.tissue{ parameters = { b = 1 }, fields = {
    n = { diffusion = 1, uniform = a,
      source = function(s, p) return a - (p.b + 1) * s.n + s.n ^ 2 * s.w end },
    w = { diffusion = 0.5, uniform = function(_, p) return p.b / a end,
      source = function(s, p) return p.b * s.n - s.n ^ 2 * s.w end },
  } }
  for _, options in ipairs{ {}, { length = 3 }, { dim = 2 } } do
    local onset = vp.onset(brusselator, "b", 1, 5, options)
    T.equal(onset.k, 0)
    close(onset.slope, 1 / 2)
    close(onset.landau, -(2 + a ^ 2) / (8 * a ^ 2))
    close(onset.imaginary.landau, -(4 - 7 * a ^ 2 + 4 * a ^ 4) / (24 * a ^ 3))
  end
  local ratio = a / (math.sqrt(1 + a ^ 2) - 1) / (1 - 1e-5)
  local near = vp.onset(brusselator:with{ fields = { w = { diffusion = ratio ^ 2 } } }, "b", 1, 5)
  T.contains(near.notes[1], "a uniform oscillation starts less than")
end)

T.test("vp.model, its tissue, and a law whose moduli only seem to vary agree", function()
  local model = vp.model{ law = vp.maxwell{} }
  local want = vp.onset(model, "tau", 0.01, 0.2, { dim = 2 })
  T.contains(tostring(want), "holes of n", "rho is only carried")
  local network = vp.tissue{ parameters = { tau = 0.01 },
    law = vp.series(vp.spring(function(s) return 1 + (s.n - 1) ^ 4 end), vp.dashpot(1)),
    fields = { rho = {}, n = { diffusion = 0.01, taxis = { rho = 0.05 },
      source = function(s) return s.n * (1 - s.n) end } },
    active_stress = function(s, p)
      return p.tau * s.n / (1 + 0.5 * s.n ^ 2) * (s.rho + 0.005 * s.laplacian.rho)
    end,
    tether = function(s) return 10 * s.rho end }
  for _, other in ipairs{ model:tissue(), network } do
    local got = vp.onset(other, "tau", 0.01, 0.2, { dim = 2 })
    for _, name in ipairs{ "slope", "landau", "quadratic", "cross" } do
      close(got[name], want[name], name)
    end
  end
end)

T.test("the units of length, time and each field do not matter", function()
  local function in_units(length, time, c, field)
    local area = length ^ 2
    local tissue = vp.tissue{ law = vp.maxwell{ E = 1e3, eta = 1e3 * time },
      parameters = { tau = 0.01 }, tether = function(s) return 1e4 * s.rho * c / area end,
      fields = { rho = { uniform = 1 / c }, n = { uniform = c, diffusion = 0.01 * area / time,
        taxis = { rho = 0.05 * area / time * c },
        source = function(s) return s.n * (1 - s.n / c) / time end } },
      active_stress = function(s, p)
        local felt = s.rho + 0.005 * area * s.laplacian.rho
        return 1e3 * p.tau * s.n / (1 + 0.5 * (s.n / c) ^ 2) * felt
      end }
    local onset = vp.onset(tissue, "tau", 0.01, 0.2, { dim = 2, field = field })
    local unit = field == "n" and c or 1 / c
    return { onset.quadratic * time * unit, onset.landau * time * unit ^ 2,
      onset.cross * time * unit ^ 2 }
  end
  for _, field in ipairs{ "n", "rho" } do
    for i, want in ipairs(in_units(1, 1, 1, field)) do
      close(in_units(1e-6, 1e4, 1e9, field)[i], want)
      close(in_units(1e5, 1e-5, 1e-9, field)[i], want)
    end
  end
end)

T.test("it does not matter where the parameter's zero lies", function()
  local offsets = { 1e6, 1e9 }
  for i = 40, 100, 2 do offsets[#offsets + 1] = 10 ^ (-10 + i / 30) end
  for _, offset in ipairs(offsets) do
    local onset = vp.onset(function(x) return classic:with{ r = x - offset, g = 0.3 } end,
      offset - 0.5, offset + 0.5)
    T.near(onset.slope, 1, 2e-5, offset)
    T.near(onset.landau, -3 / 4 + 19 / 18 * 0.3 ^ 2, 2e-5, offset)
  end
end)

local function declines(onset, ...)
  T.equal(onset.applies, false)
  T.equal(onset.landau, nil)
  T.equal(onset.kind, nil)
  T.contains(tostring(onset), "does not apply", ...)
end

local keller_segel = vp.tissue{ parameters = { chi = 0.5 }, fields = {
  n = { diffusion = 1, taxis = { c = function(_, p) return p.chi end } },
  c = { diffusion = 1, source = function(s) return s.n - s.c end } } }

T.test("it says when the expansion does not apply", function()
  local both = 2 * math.pi * math.sqrt(5 / 2)
  declines(vp.onset(classic, "r", -0.5, 0.5, { length = both }), "starts together")
  local near = vp.onset(classic, "r", -0.5, 0.5, { length = both * (1 + 1e-5) })
  T.contains(near.notes[1], "mode 1 starts less than")
  declines(vp.onset(keller_segel, "chi", 0.5, 2), "longest waves", "length")
  for f, reason in pairs{
    [function(s) return math.abs(s.a) * s.a ^ 2 end] = "corner",
    [function(s) return (s.a ^ 2) ^ 1.25 end] = "three finite derivatives",
  } do
    declines(vp.onset(swift_hohenberg(f), "r", -0.5, 0.3), reason)
  end
  local bystander = vp.tissue{ parameters = { r = -0.5 }, fields = {
    a = { uniform = 0, signed = true, diffusion = -2, long_range_diffusion = 1,
      source = function(s, p) return (p.r - 1) * s.a - s.a ^ 3 end },
    n = { diffusion = 1, source = function(s) return 1 - s.n + s.a ^ 2 end } } }
  declines(vp.onset(bystander, "r", -0.5, 0.3), "n takes no part", "`field`")
  close(vp.onset(bystander, "r", -0.5, 0.3, { field = "a" }).landau, -3 / 4)
  local uniform = vp.tissue{ parameters = { r = -1 }, fields = { a = { uniform = 0, signed = true,
    diffusion = 1, source = function(s, p) return p.r * s.a - s.a ^ 3 end } } }
  declines(vp.onset(uniform, "r", -1, 0.7), "another uniform state")
  declines(vp.onset(vp.model{ law = vp.spring(1), r = 100, D = 10 }, "tau", 0.01, 2), "pole")
  declines(vp.onset(vp.model{ law = vp.maxwell{}, D = 0 }, "tau", 0, 3), "shortest waves")
  local beads = T.reference("published")[1].tissue
  beads.fields.bead = {}
  declines(vp.onset(vp.tissue(beads), "Pe", 1, 20, { length = 2 * math.pi }), "bead", "piles up")
  close(vp.onset(vp.tissue(beads), "Pe", 1, 20, { length = 2 * math.pi, field = "c" }).landau,
    -1 / 16)
  local empty = vp.tissue{ parameters = { r = -0.5 }, fields = { a = { uniform = 0, diffusion = -2,
    long_range_diffusion = 1, source = function(s, p) return (p.r - 1) * s.a - s.a ^ 3 end } } }
  declines(vp.onset(empty, "r", -0.5, 0.3), "signed = true")
end)

T.test("a body force that linear stability does not see still breaks the symmetry", function()
  local cortex = vp.tissue(T.reference("published")[1].tissue):with{ parameters = { f = 1 },
    force = { function(s, p) return p.f * (s.c - 1) ^ 2 end } }
  declines(vp.onset(cortex, "Pe", 1, 20, { length = 2 * math.pi }), "body force")
  close(vp.onset(cortex:with{ f = 0 }, "Pe", 1, 20, { length = 2 * math.pi }).landau, -1 / 16)
end)

T.test("a wave that drives a mode which does not decay has no limit", function()
  local piling = vp.tissue{ parameters = { r = -0.5 }, fields = {
    a = { uniform = 0, signed = true, diffusion = -2, long_range_diffusion = 1,
      source = function(s, p) return (p.r - 1 - s.b) * s.a end },
    b = { uniform = 0, signed = true, source = function(s) return s.a ^ 2 end } } }
  declines(vp.onset(piling, "r", -0.5, 0.3), "grows without bound")
end)

T.test("a mode that decays a million times more slowly than the others still counts", function()
  local slow = vp.tissue{ parameters = { r = -0.5 }, fields = {
    a = { uniform = 0, signed = true, diffusion = -2, long_range_diffusion = 1,
      source = function(s, p) return (p.r - 1 - s.b) * s.a end },
    b = { uniform = 0, signed = true, source = function(s) return 1e-6 * (s.a ^ 2 - s.b) end } } }
  close(vp.onset(slow, "r", -0.5, 0.3).landau, -3 / 4)
end)

-- The slow root is close to g/(1 + k²) − 1/k².
T.test("a band that comes in from the shortest waves has no amplitude equation", function()
  local function field(source) return { diffusion = 1, carried = false, source = source } end
  local onset = vp.onset(vp.tissue{ parameters = { g = 0 }, law = vp.dashpot(1), tether = 1,
    active_stress = function(s, p) return p.g * (1 - s.a) end,
    fields = { a = field(function(s) return 1 + s.dilation - s.a end),
      b = field(function(s) return s.a - s.b end), c = field(function(s) return s.b - s.c end) },
  }, "g", 0, 3)
  declines(onset, "shortest waves")
  T.equal(onset.k, math.huge)
end)

T.test("it warns of a conserved field on a long domain, and of a square's directions", function()
  local cortex = vp.tissue(T.reference("published")[1].tissue)
  T.equal(#vp.onset(cortex, "Pe", 1, 20, { length = 6 }).notes, 0)
  T.contains(vp.onset(cortex, "Pe", 1, 20, { length = { 6, 6 } }).notes[1], "several directions")
  local conserved = vp.tissue{ parameters = { r = -0.5 }, fields = {
    a = { uniform = 0, signed = true, diffusion = -2, long_range_diffusion = 1,
      source = function(s, p) return (p.r - s.b) * s.a - s.a ^ 3 end }, b = { diffusion = 1 } } }
  T.contains(vp.onset(conserved, "r", -0.5, 0.3).notes[1], "conserved")
  T.equal(#vp.onset(classic, "r", -0.5, 0.3).notes, 0)
end)

T.test("bad arguments are named", function()
  T.raises(function() vp.onset(classic, "r", -0.5, 0.3, { field = "b" }) end, "vp.onset: field")
  T.raises(function() vp.onset(classic, "r", -0.5, 0.3, { feild = "a" }) end, "`field`")
  T.raises(function() vp.onset(classic, -0.5, 0.3) end, "vp.onset", "name of a parameter")
  T.raises(function() vp.onset(classic, "r", -0.5, -0.3) end, "vp.onset", "stable at both")
end)

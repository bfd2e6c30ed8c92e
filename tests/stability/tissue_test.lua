local T = require "harness"
local vp = require "viscopat"

local function around(x, decades) return x * 10 ^ (decades * (2 * math.random() - 1)) end
local function sometimes(chance, x) return math.random() < chance and x or 0 end
local function either(x) return math.random() < 0.5 and x or -x end

local function seed() math.randomseed(tonumber(os.getenv("SEED")) or 1) end

-- A law, and its deviatoric or areal modulus at a real rate, from the elements' own rule.
local function network(size)
  if size == 1 then
    local value, is_spring = around(1, 1), math.random() < 0.5
    local modulus = math.random() < 0.3 and function(s) return value * s.c1 / s.mean.c1 end or value
    return (is_spring and vp.spring or vp.dashpot)(modulus), function(psi, kind)
      local b = is_spring and value / (kind == "axial" and 1 or 1.25) or value * psi
      return kind == "areal" and 2 * b or b
    end
  end
  local left = math.random(size - 1)
  local a, of_a = network(left)
  local b, of_b = network(size - left)
  if math.random() < 0.5 then
    return vp.parallel(a, b), function(...) return of_a(...) + of_b(...) end
  end
  return vp.series(a, b), function(...) return 1 / (1 / of_a(...) + 1 / of_b(...)) end
end

-- Terms that read every input, and whose sources vanish at the levels `uniform`.
local function random_tissue(count, sizes)
  local names, level, fields = {}, {}, {}
  for i = 1, count do
    names[i], level[i] = "c" .. i, around(sizes and sizes[i % 3 + 1] or 1, 0.3)
  end
  local function mixture(size, chance, with_stress)
    local weight, curve, mean = {}, {}, {}
    for j = 1, count do
      weight[j], mean[j] = sometimes(chance, either(around(size, 0.7))), sometimes(0.1, size)
      curve[j] = sometimes(0.15, around(0.01 * size, 1))
    end
    local strain, rate = sometimes(0.3, either(0.2 * size)), sometimes(0.3, 0.05 * size)
    local stress = with_stress and sometimes(0.4, either(size)) or 0
    return function(s)
      local sum = strain * s.dilation + rate * s.dilation_rate
      for j, name in ipairs(names) do
        sum = sum + weight[j] * math.log(s[name] / level[j])
          + curve[j] * s.laplacian[name] / level[j] + mean[j] * (s.mean[name] / level[j] - 1)
      end
      return with_stress and sum + stress * math.sin(s.stress) or sum
    end
  end
  for i, name in ipairs(names) do
    local field = { uniform = level[i], carried = math.random() < 0.7, taxis = {},
      long_range_taxis = {}, diffusion = around(0.1, 1.5),
      long_range_diffusion = sometimes(0.2, around(1e-3, 1)) }
    local others, decay = mixture(0.5, 0.4, true), around(1, 1)
    field.source = function(s) return s[name] * (others(s) + decay * (1 - s[name] / level[i])) end
    for j, other in ipairs(names) do
      field.taxis[other] = sometimes(0.15, either(around(0.05, 1))) / level[j]
      field.long_range_taxis[other] = sometimes(0.05, around(1e-4, 1)) / level[j]
    end
    fields[name] = field
  end
  local law, modulus = network(math.random(7))
  local settings = { fields = fields, law = law, active_stress = mixture(0.5, 0.7),
    tether = sometimes(0.6, around(1, 1)), drag = sometimes(0.5, around(1, 1)) }
  return settings, names, modulus
end

local function determinant(m)
  local product = 1
  for j = 1, #m do
    local best = j
    for i = j + 1, #m do best = math.abs(m[i][j]) > math.abs(m[best][j]) and i or best end
    if best ~= j then m[j], m[best], product = m[best], m[j], -product end
    product = product * m[j][j]
    for i = j + 1, #m do
      for column = #m, j, -1 do m[i][column] = m[i][column] - m[i][j] / m[j][j] * m[j][column] end
    end
  end
  return product
end

-- The equations of the manual for a wave that grows at a real rate, with the script's functions
-- differenced as they stand. The unknowns are the fields, the dilation and the stress.
local function residual(settings, names, modulus, dim, q, psi)
  local along, mean = modulus(psi, "axial"), modulus(psi, "axial")
  if dim == 2 then
    mean = modulus(psi, "areal") / 2
    along = mean + modulus(psi, "deviatoric") / 2
  end
  local m = {}
  for column = 1, #names + 2 do
    local theta, stress = column == #names + 1 and 1 or 0, column == #names + 2 and 1 or 0
    local function wave(name)
      return names[column] == name and settings.fields[name].uniform or 0
    end
    local function change(term)
      local function at(h)
        local s = { mean = {}, laplacian = {}, dilation = h * theta,
          dilation_rate = h * psi * theta, stress = h * stress }
        for name, field in pairs(settings.fields) do
          s[name], s.mean[name] = field.uniform + h * wave(name), field.uniform
          s.laplacian[name] = -q * h * wave(name)
        end
        return term(s)
      end
      return (8 * (at(1e-3) - at(-1e-3)) - at(2e-3) + at(-2e-3)) / 12e-3
    end
    local row, active = {}, change(settings.active_stress)
    for i, name in ipairs(names) do
      local field = settings.fields[name]
      local sum = (psi + q * field.diffusion + q * q * field.long_range_diffusion) * wave(name)
        + (field.carried and field.uniform * psi * theta or 0) - change(field.source)
      for _, other in ipairs(names) do
        sum = sum - field.uniform * q * (field.taxis[other] + q * field.long_range_taxis[other])
          * wave(other)
      end
      row[i] = sum / field.uniform
    end
    row[#row + 1] = q * (along * theta + active) + (settings.tether + psi * settings.drag) * theta
    row[#row + 1] = stress - mean * theta - active
    m[column] = row
  end
  return determinant(m)
end

T.test("on random tissues, the roots are those of the differenced equations", function()
  seed()
  local checked = 0
  for trial = 1, 150 do
    local settings, names, modulus =
      random_tissue(trial % 5 + 1, trial % 2 == 0 and { 1e-9, 1e12, 1 } or nil)
    local dim, k = math.random(2), around(2, 0.7)
    local tissue = vp.tissue(settings)
    local roots = tissue:roots(k, { dim = dim })
    local function f(psi) return residual(settings, names, modulus, dim, k * k, psi) end
    local function shear(psi)
      return k * k * modulus(psi, "deviatoric") / 2 + settings.tether + psi * settings.drag
    end
    T.near(tissue:growth_rate(k, { dim = dim }), roots[1].re, 1e-10 * math.abs(roots[1].re))
    local growing = 0
    for _, root in ipairs(roots) do
      if root.im == 0 then
        local function brackets(g)
          for _, gap in ipairs{ 1e-7, 1e-9, 1e-11 } do -- a pole of the law may lie close by
            if g(root.re * (1 - gap)) * g(root.re * (1 + gap)) < 0 then return true end
          end
          return math.abs(modulus(root.re, "deviatoric")) > 1e7
            or math.abs(modulus(root.re, "areal")) > 1e7
        end
        T.equal(brackets(f) or dim == 2 and brackets(shear), true, ("%s\n%s"):format(root, tissue))
        checked, growing = checked + 1, growing + (root.re > 1e-7 and root.re < 1e5 and 1 or 0)
      end
    end
    T.equal(f(1e-7) * f(1e5) < 0, growing % 2 == 1, "a growing root is missing")
  end
  T.below(400, checked)
end)

local function within(bands, k)
  for _, band in ipairs(bands) do
    if k > band[1] and k < band[2] then return true end
  end
  return false
end

T.test("on random tissues, the bands and the fastest mode agree with a dense scan", function()
  seed()
  local scan, seen = vp.logspace(1e-3, 1e4, 300), {}
  for trial = 1, 40 do
    local tissue, options = vp.tissue((random_tissue(trial % 4 + 1))), { dim = math.random(2) }
    local result = tissue:stability(options)
    local label = ("dim %d\n%s\n%s"):format(options.dim, result, tissue)
    for i, rate in ipairs(tissue:growth_rate(scan, options)) do
      T.equal(rate > 0, within(result.bands, scan[i]), scan[i] .. " " .. label)
      T.equal(rate <= result.growth_rate + 1e-8 * math.abs(result.growth_rate), true, label)
    end
    seen[result.verdict] = true
  end
  T.equal(seen.stable and seen.unstable, true)
end)

-- Two fields more, which decay fast by themselves, take a tissue from polynomials to the pencil.
local function padded(model)
  local p = model:parameters()
  local function idle(name)
    return { diffusion = 1, carried = false, source = function(s) return 1e3 * (1 - s[name]) end }
  end
  return vp.tissue{ law = p.law, tether = function(s) return p.s * s.rho end,
    active_stress = function(s)
      return p.tau * s.n / (1 + p.lambda * s.n ^ 2) * (s.rho + p.beta * s.laplacian.rho)
    end,
    fields = { a = idle("a"), b = idle("b"), rho = { uniform = p.rho0 },
      n = { diffusion = p.D, taxis = { rho = p.alpha },
        source = function(s) return p.r * s.n * (1 - s.n) end } } }
end

local function close(got, want, tolerance, label)
  if got ~= want then T.near(got, want, tolerance * math.abs(want), label) end
end

T.test("the pencil and its scan find what the exact search finds", function()
  seed()
  for trial = 1, 45 do
    local count = math.random(6)
    local law = trial % 3 == 0 and vp.law{ a0 = 1, a1 = sometimes(0.7, around(1, 1)),
        b0 = sometimes(0.5, around(0.1, 1)), b1 = around(1, 1), b2 = sometimes(0.5, around(1, 1)) }
      or vp.parallel(vp.dashpot(sometimes(0.5, around(0.1, 1))), vp.prony{
        E = vp.linspace(around(0.1, 1), 0.1, count + 1),
        tau = vp.logspace(around(1e-2, 2), around(1e3, 1), count + 1) })
    local model = vp.model{ law = law, D = sometimes(0.9, around(0.003, 2)), s = around(3, 1.5),
      alpha = around(0.1, 1.5), r = around(0.5, 1), lambda = around(1, 1), tau = around(0.4, 1),
      beta = sometimes(0.9, around(0.005, 1)), rho0 = around(1, 0.3) }
    local options = { dim = math.random(2) }
    local want, got = model:stability(options), padded(model):stability(options)
    local label = ("dim %d, %s\n%s\n%s"):format(options.dim, model, want, got)
    T.equal(got.verdict, want.verdict, label)
    T.equal(#got.bands, #want.bands, label)
    close(got.growth_rate, want.growth_rate, 1e-8, label)
    if want.verdict ~= "stable" then close(got.k, want.k, 1e-5, label) end
    for i, band in ipairs(want.bands) do
      for j = 1, 2 do close(got.bands[i][j], band[j], 1e-8, label) end
    end
  end
end)

T.test("the scan finds a band a thousandth as wide as its wavenumber, under a slow root", function()
  local plain = vp.model{ law = vp.viscous{}, lambda = 1, D = 1e-9, r = 0, alpha = 0 }
  local result = padded(plain:with{ tau = 0.4 * (1 + 1e-6) }):stability()
  T.near(result.bands[1][1], 9.995, 1e-5)
  T.near(result.bands[1][2], 10.005, 1e-5)
end)

-- Each z = x + iy obeys ∂ₜz = (i(w + slope·k²) − decay) z + p.pull·(the z of `from`).
local function oscillators(list, decay)
  local fields = {}
  for i, own in ipairs(list) do
    for part, sign in pairs{ x = -1, y = 1 } do
      local other = (part == "x" and "y" or "x") .. i
      fields[part .. i] = { uniform = 0, signed = true, source = function(s, p)
        return sign * (own.w * s[other] - (own.slope or 0) * s.laplacian[other])
          - decay * s[part .. i] + (own.from and p.pull * s[part .. own.from] or 0)
      end }
    end
  end
  return vp.tissue{ fields = fields, parameters = { pull = 0 } }
end

-- The rate is Re √(pull² − Δ²/4) − decay, where Δ is the difference of the frequencies.
T.test("the scan finds the narrow band in which two oscillations resonate", function()
  seed()
  for trial = 1, 12 do
    local q, slope, decay = around(1, 2), around(1, 1), around(1e-3, 1)
    local falling = trial % 2 * slope
    local list = { { w = 2, slope = (slope - falling / 2) / q, from = 2 },
      { w = 2 + slope, slope = -falling / 2 / q, from = 1 } }
    if trial % 3 == 0 then list[3], list[4] = { w = 0.7 }, { w = 0.7 } end
    local tissue = oscillators(list, decay)
    local result, half = tissue:with{ pull = 1.25 * decay }:stability(), 1.5 * decay / slope
    T.equal(#result.bands, 1, tostring(tissue))
    close(result.bands[1][1] ^ 2, q * (1 - half), 1e-8)
    close(result.bands[1][2] ^ 2, q * (1 + half), 1e-8)
    close(result.k ^ 2, q, 1e-6)
    close(result.growth_rate, decay / 4, 1e-7)
    if trial == 1 then -- a rate below 1e-11 of its frequency counts as none
      T.near(vp.critical(tissue, "pull", 0, 3 * decay), decay, 2e-11 * result.frequency)
    end
  end
end)

-- With Δ = (1 − k²/q)·w, the rate is Re √(gain² − Δ²) − decay.
T.test("the scan finds the narrow band in which an oscillation stops", function()
  local q, w, gain, decay = 3, 1e3, 0.5, 0.4
  local function part(own, other, sign)
    return { uniform = 0, signed = true, source = function(s)
      return sign * (w * (s[other] + s.laplacian[other] / q) + gain * s[own]) - decay * s[own]
    end }
  end
  local result = vp.tissue{ fields = { a = part("a", "b", 1), b = part("b", "a", -1),
    c = { source = function(s) return 1 - s.c end } } }:stability()
  close(result.bands[1][1] ^ 2, q * (1 - 0.3 / w), 1e-8)
  close(result.bands[1][2] ^ 2, q * (1 + 0.3 / w), 1e-8)
  close(result.growth_rate, gain - decay, 1e-7)
end)

T.test("a chain of like oscillations, whose roots repeat, is searched to the end", function()
  local list = {}
  for i = 1, 5 do list[i] = { w = 1, slope = 1, from = i > 1 and i - 1 or nil } end
  T.equal(oscillators(list, 0.1):with{ pull = 1e-2 }:stability().verdict, "stable")
end)

local cortex = { law = vp.dashpot(1), parameters = { Pe = 25 }, fields = { c = { diffusion = 1 } },
  active_stress = function(s, p) return p.Pe * s.c / (1 + s.c) end, drag = 1 }

T.test("an active fluid has one root, as its displacement is neutral", function()
  for dim = 1, 2 do
    local roots = vp.tissue(cortex):roots(2, { dim = dim })
    T.equal(#roots, 1)
    T.near(roots[1].re, 4 * (25 / 4 / (1 + 4 * (dim == 2 and 1.5 or 1)) - 1), 1e-14)
  end
  local result = vp.tissue(cortex):stability{ length = 2 * math.pi }
  T.equal(table.concat(result.modes, " "), "1 2")
  T.contains(tostring(result), "unstable", "about the uniform state c = 1")
end)

T.test("thirty like fields keep every digit of their repeated root", function()
  local fields = {}
  for i = 1, 30 do fields["c" .. i] = { diffusion = 1 } end
  local roots = vp.tissue{ law = vp.dashpot(1), drag = 1, fields = fields,
    active_stress = function(s)
      local sum = 0
      for i = 1, 30 do sum = sum + s["c" .. i] / 3 end
      return sum
    end }:roots(2)
  T.equal(#roots, 30)
  for i, root in ipairs(roots) do
    T.near(root.re, i == 1 and 4 or -4, 1e-12)
    T.equal(root.im, 0)
  end
end)

T.test("a sum that is conserved in every place has no root", function()
  local function bind(s) return 0.7 * s.a * s.b - 0.3 * s.ab end
  local function loss(s) return -bind(s) end
  local tissue = vp.tissue{
    fields = { a = { source = loss }, b = { source = loss }, ab = { source = bind } } }
  local state, roots = tissue:steady_state(), tissue:roots(1)
  T.equal(#roots, 1)
  T.near(roots[1].re, -0.7 * (state.a + state.b) - 0.3, 1e-14)
  T.near(tissue:stability().growth_rate, roots[1].re, 1e-14)
end)

T.test("a mean acts on the uniform disturbance alone", function()
  local function with(own, mean)
    return vp.tissue{ fields = { a = { diffusion = 1,
      source = function(s) return own * (s.a - 1) + mean * (s.mean.a - 1) end } } }
  end
  T.near(with(2, -3):growth_rate(1), 1, 1e-15)
  T.near(with(2, -3):growth_rate(0), -1, 1e-15)
  T.equal(table.concat(with(2, -3):stability{ length = 2 * math.pi }.modes, " "), "1")
  local result = with(-1, 3):stability{ length = 1 }
  T.equal(table.concat(result.modes, " "), "0")
  T.contains(tostring(result), "unstable: the largest growth rate is 2, for a uniform disturbance")
end)

T.test("a long fluid law without tethers keeps its crowded rates", function()
  local E, tau = vp.linspace(0.4, 0.1, 24), vp.logspace(1, 2, 24)
  local roots = vp.tissue(cortex):with{ law = vp.prony{ E = E, tau = tau } }:roots(2)
  local function relation(psi)
    local viscosity = 0
    for i = 1, #E do viscosity = viscosity + E[i] / (psi + 1 / tau[i]) end
    return (psi + 4) * (4 * viscosity + 1) - 25
  end
  T.equal(#roots, 25)
  for _, root in ipairs(roots) do
    if root.im == 0 then
      T.below(relation(root.re * (1 - 1e-11)) * relation(root.re * (1 + 1e-11)), 0)
    end
  end
end)

T.test("the paper's model as a tissue has the model's roots", function()
  local model = vp.model{ law = vp.sls{}, rho0 = 2 }
  T.equal(tostring(model:tissue():roots(9, { dim = 2 })), tostring(model:roots(9, { dim = 2 })))
end)

T.test("what the linear theory cannot do is named", function()
  local function refused(changes, options, ...)
    T.raises(function() vp.tissue(cortex):with(changes):stability(options) end, ...)
  end
  refused({ law = vp.dashpot(0), drag = 0, active_stress = 0 }, nil,
    "nothing determines the displacement", "no tether and no drag", "compression")
  refused({ law = vp.law{ a0 = 1, c0 = 1 }, drag = 0 }, { dim = 2 }, "shear")
  refused({ force = { function(s) return s.c - 1 end } }, nil, "body force")
  T.raises(function() padded(vp.model{ law = vp.maxwell{} }):polynomial(1) end, "its roots")
  T.raises(function() padded(vp.model{ law = vp.maxwell{} }):roots(1e200) end, "double precision")
  local cornered = vp.tissue(cortex):with{ active_stress = function(s) return math.min(s.c, 1) end }
  T.contains(tostring(cornered:stability()), "corner")
end)

-- Wave pinning, with a third field that only follows. The total of a and b is conserved.
T.test("the scan finds a conserved sum's band from k = 0, in any units", function()
  local function pinning(length, time, level, follower)
    local function bind(s)
      local a, b = s.a / level, s.b / level
      return level / time * (b * (0.067 + a ^ 2 / (1 + a ^ 2)) - a)
    end
    local D = length ^ 2 / time
    return vp.tissue{ fields = {
      a = { uniform = 0.5 * level, diffusion = 0.01 * D, source = bind },
      b = { uniform = 1.87 * level, diffusion = D, source = function(s) return -bind(s) end },
      c = follower and { diffusion = D, source = function(s) return (s.a - s.c) / time end },
    } }:stability()
  end
  local want = pinning(1, 1, 1)
  T.equal(want.bands[1][1], 0)
  for _, units in ipairs{ { 1, 1, 1 }, { 1e-6, 3600, 1e12 }, { 1e4, 1e-5, 1e-9 } } do
    local got = pinning(units[1], units[2], units[3], true)
    T.equal(#got.bands, 1)
    T.equal(got.bands[1][1], 0)
    close(got.bands[1][2] * units[1], want.bands[1][2], 1e-8)
    close(got.k * units[1], want.k, 1e-7)
    close(got.growth_rate * units[2], want.growth_rate, 1e-8)
  end
end)

T.test("a tissue is drawn past its band, or its hill if it has no band", function()
  local function last_k(tissues)
    vp.plot.dispersion(tissues, "k.svg", { data = "k.csv" })
    return math.pi * tonumber(T.read("k.csv"):match("([^,]+),[^,]+$"))
  end
  T.near(last_k{ vp.tissue(cortex), vp.tissue(cortex):with{ Pe = 3 } }, 1.5 * 5.25 ^ 0.5, 1e-6)
  T.contains(T.read("k.svg"), "Pe = 3")
  T.near(last_k(vp.tissue{ fields = { a = { diffusion = -2e-6, long_range_diffusion = 1e-12,
    source = function(s) return 2 * (1 - s.a) end } } }), 3e3, 1e-3)
  T.below(0, last_k(vp.tissue{ fields = { a = { source = function(s) return s.a - 1 end } } }))
end)

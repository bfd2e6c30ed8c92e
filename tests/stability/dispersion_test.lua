local T = require "harness"
local vp = require "viscopat"
local pi = math.pi

local maxwell = vp.model{ law = vp.maxwell{} }

local function relative(got, want, tolerance, label)
  T.near(got, want, tolerance * math.abs(want), label)
end

T.test("the reference growth rates, by array, by number and from the roots", function()
  for index, case in ipairs(T.reference("dispersion")) do
    local model, options = vp.model(case.model), { dim = case.dim }
    local rates = model:growth_rate(case.k, options)
    for i, want in ipairs(case.growth_rate) do
      local tolerance, label = 1e-7 * math.max(1, math.abs(want)), "case " .. index
      T.near(rates[i], want, tolerance, label)
      T.equal(model:growth_rate(case.k[i], options), rates[i], label)
      T.near(model:roots(case.k[i], options)[1].re, want, tolerance, label)
    end
  end
end)

T.test("the polynomial is the corrected relation, without the neutral root", function()
  local p = { D = 0.02, alpha = 0.07, r = 0.6, s = 4, lambda = 0.3, tau = 0.4, beta = 0.01,
    rho0 = 2, law = vp.law{ a0 = 1, a1 = 2, a2 = 0.25, b0 = 0.1, b1 = 1, b2 = 0.25, c1 = 0.5 } }
  local q, l1, l2 = 49, 1 / (1 + p.lambda), (1 - p.lambda) / (1 + p.lambda) ^ 2
  local function relation(psi, dim)
    local a, b, m = 1 + 2 * psi + psi ^ 2 / 4, 0.1 + psi + psi ^ 2 / 4, psi + p.D * q + p.r
    return (q * (b + psi / 2) * m + a * p.rho0 * ((p.s - p.tau * l1 * q * (1 - p.beta * q)) * m
      - p.tau * l2 * q * (psi + p.alpha * p.rho0 * q)))
      * (dim == 2 and q * b / 2 + p.s * p.rho0 * a or 1)
  end
  for dim = 1, 2 do
    local c = vp.model(p):polynomial(7, { dim = dim })
    T.equal(#c, dim == 1 and 4 or 6)
    T.equal(#vp.model(p):roots(7, { dim = dim }), #c - 1)
    for psi = 1, 6 do
      local value = 0
      for j = #c, 1, -1 do value = value * psi + c[j] end
      relative(value / c[1], relation(psi, dim) / relation(0, dim), 1e-12)
    end
  end
end)

T.test("roots stay accurate as the degree drops", function()
  local want = vp.model{ law = vp.viscous{} }:growth_rate(4 * pi)
  for _, small in ipairs{ 1e-14, 1e-40, 1e-120 } do
    for _, law in ipairs{ { a0 = 1, a1 = small, b1 = 1 }, { a0 = 1, b1 = 1, b2 = small },
      { a0 = 1, a1 = small, b1 = 1, b2 = small ^ 2 } } do
      relative(vp.model{ law = vp.law(law) }:growth_rate(4 * pi), want, 1e-12, small)
    end
  end
end)

T.test("a tiny root beside large ones keeps its digits", function()
  local model = vp.model{ law = vp.jeffrey{}, tau = 0, s = 1e-20 }
  relative(model:growth_rate(10), -1e-20 / (100 * 0.5), 1e-13)
end)

T.test("at k = 0 the degree may drop, and with s = 0 the rate is its limit", function()
  local solid = vp.model{ law = vp.kelvin_voigt{}, r = 0.3 }
  T.equal(#solid:roots(0), 1)
  relative(solid:growth_rate(0), -0.3, 1e-15)
  local free = maxwell:with{ s = 0 }
  relative(free:growth_rate(0), free:growth_rate(1e-7), 1e-12)
end)

T.test("the vectorised rates agree with the roots on random laws", function()
  math.randomseed(3)
  local function any() return math.random() < 0.2 and 0 or 10 ^ (6 * math.random() - 3) end
  local k = vp.logspace(1e-3, 1e4, 300)
  for _ = 1, 60 do
    local model = vp.model{ tau = any(), D = any(), beta = any(), r = any(), law = vp.law{
      a0 = 1, a1 = any(), a2 = any(), b0 = any(), b1 = any(), b2 = any(), c1 = any() } }
    local options = { dim = math.random(2) }
    for i, rate in ipairs(model:growth_rate(k, options)) do
      local root = model:roots(k[i], options)[1]
      -- Two roots that meet are only known to the square root of the rounding error.
      T.near(rate, root.re, 1e-7 * (math.abs(root.re) + math.abs(root.im)))
    end
  end
end)

-- The relation as a sum over the Maxwell arms, which involves no large coefficients.
local function prony_relation(terms, tau, k, psi)
  local stiffness, q = 0, k ^ 2
  for i, E in ipairs(terms.E) do stiffness = stiffness + E * psi / (psi + 1 / terms.tau[i]) end
  local m = psi + 0.01 * q + 1
  return (q * stiffness + 10 - tau / 1.5 * q * (1 - 0.005 * q)) * m
    - tau * 0.5 / 2.25 * q * (psi + 0.05 * q)
end

for _, case in ipairs{ { 8, 8 }, { 12, 12 }, { 32, 30 }, { 32, 1 }, { 32, 0.3 }, { 12, 1e-3 } } do
  local count, decades = case[1], case[2]
  T.test(("every real root of %d Prony terms over %g decades is accurate"):format(count, decades),
    function()
      local terms = { E = vp.linspace(0.4, 0.1, count),
        tau = vp.logspace(10 ^ (-decades / 2), 10 ^ (decades / 2), count) }
      local model = vp.model{ law = vp.prony(terms), tau = 0.3 }
      for _, k in ipairs{ 2, 4 * pi, 18, 300 } do
        local roots, real = model:roots(k), 0
        T.equal(#roots, count + 1)
        for _, root in ipairs(roots) do
          if root.im == 0 then
            real = real + 1
            T.below(prony_relation(terms, 0.3, k, root.re * (1 - 1e-11))
              * prony_relation(terms, 0.3, k, root.re * (1 + 1e-11)), 0, "k = " .. k)
          end
        end
        T.below(count - 2, real)
        T.equal(model:growth_rate(k), roots[1].re)
      end
    end)
end

T.test("at k = 0 the roots are the relaxation rates, however close", function()
  for _, gap in ipairs{ 5e-13, 5e-12, 1e-9, 1e-5 } do
    local law = vp.parallel(vp.prony{ E = { 1, 1 }, tau = { 1, 1 + gap } }, vp.dashpot(0.1))
    local roots = vp.model{ law = law, r = 0 }:roots(0)
    relative(roots[2].re, -1 / (1 + gap), 1e-15)
    relative(roots[3].re, -1, 1e-15)
  end
end)

T.test("the slowest decay among crowded relaxation times is found", function()
  local terms = { E = vp.linspace(0.04, 0.01, 32), tau = vp.logspace(10, 20, 32) }
  local model = vp.model{ law = vp.parallel(vp.prony(terms), vp.spring(30)), tau = 0.3 }
  local result = model:stability()
  local function relation(k, psi)
    return prony_relation(terms, 0.3, k, psi) + 30 * k ^ 2 * (psi + 0.01 * k ^ 2 + 1)
  end
  local function rate(k) -- the root between the slowest pole and 0
    local low, high = -1 / 20, 0
    for _ = 1, 60 do
      local middle = (low + high) / 2
      if relation(k, middle) > 0 then high = middle else low = middle end
    end
    return low
  end
  relative(result.growth_rate, rate(result.k), 1e-13)
  for _, k in ipairs{ 0.1, 0.999 * result.k, 1.001 * result.k, 1e3 } do
    relative(model:growth_rate(k), rate(k), 1e-13)
    T.below(rate(k), result.growth_rate)
  end
  -- At nu = 0, compression in 2D is as in 1D.
  local plane = model:with{ nu = 0 }:growth_rate(5, { dim = 2 })
  relative(plane, rate(5), 1e-13)
end)

T.test("the built-in terms, written out, give the built-in roots", function()
  local written = maxwell:with{ rho0 = 2, traction = function(n) return n / (1 + 0.5 * n ^ 2) end,
    proliferation = function(n) return n * (1 - n) end, turnover = function() return 0 end }
  local got, want = written:roots(4 * pi), maxwell:with{ rho0 = 2 }:roots(4 * pi)
  T.equal(#got, #want)
  for i = 1, #want do relative(got[i].re, want[i].re, 1e-13) end
  T.near(got[1].re, 0.625547, 1e-6)
end)

T.test("with turnover the roots are the eigenvalues of the linearised equations", function()
  local function traction(n, rho) return n / (1 + 0.5 * n ^ 2) * 2 * rho / (1 + rho) end
  local function proliferation(n, rho) return n * (1 + 0.2 * rho - n) end
  local function turnover(n, rho) return 0.3 * (2 * n - rho) end
  local model = vp.model{ law = vp.kelvin_voigt{ E = 0.1 }, traction = traction,
    proliferation = proliferation, turnover = turnover }
  local n, rho, k = 5 / 3, 10 / 3, 9

  -- The rates of change of the amplitudes of n, rho and div u.
  local function rates(dn, drho, theta)
    local function change(f)
      return (f(n + 1e-5 * dn, rho + 1e-5 * drho) - f(n - 1e-5 * dn, rho - 1e-5 * drho)) / 2e-5
    end
    local stress = 0.2 * (change(traction) * rho + traction(n, rho) * (1 - 0.005 * k ^ 2) * drho)
    local flow = -(0.1 + 10 * rho / k ^ 2) * theta - stress
    return { k ^ 2 * (0.05 * n * drho - 0.01 * dn) - n * flow + change(proliferation),
      -rho * flow + change(turnover), flow }
  end
  local a, b, c = rates(1, 0, 0), rates(0, 1, 0), rates(0, 0, 1)
  local minors = { b[2] * c[3] - b[3] * c[2], a[1] * c[3] - a[3] * c[1], a[1] * b[2] - a[2] * b[1] }
  local determinant = a[1] * minors[1] - a[2] * (b[1] * c[3] - b[3] * c[1])
    + a[3] * (b[1] * c[2] - b[2] * c[1])
  local p = model:polynomial(k)
  T.equal(#p, 4)
  relative(p[3] / p[4], -(a[1] + b[2] + c[3]), 1e-8)
  relative(p[2] / p[4], minors[1] + minors[2] + minors[3], 1e-8)
  relative(p[1] / p[4], -determinant, 1e-8)
end)

T.test("arrays keep their shape, and roots print", function()
  local rates = maxwell:growth_rate(vp.array({ 1, 2, 3, -1, -2, -3 }, { shape = { 3, 2 } }))
  T.equal(select(2, rates:shape()), 2)
  T.equal(rates[2], rates[5])
  T.equal(tostring(vp.model{ law = vp.law{ a0 = 1, b2 = 2.5 }, tau = 0, D = 0 }:roots(1)),
    "0 + 2i, 0 - 2i, -1")
end)

T.test("bad input is named", function()
  T.raises(function() maxwell:growth_rate(0 / 0) end, "k must be a finite number", "NaN")
  T.raises(function() maxwell:growth_rate{ 1, math.huge } end, "k")
  T.raises(function() maxwell:growth_rate("4") end, "model:growth_rate: k must be")
  T.raises(function() maxwell:growth_rate(1e200) end, "1e+200", "double precision")
  T.raises(function() maxwell:polynomial(1e200) end, "double precision")
  T.raises(function() maxwell:roots{ 1 } end, "model:roots: k must be a finite number")
  T.raises(function() maxwell:roots(1, { dim = 3 }) end, "dim", "<= 2")
  T.raises(function() maxwell:roots(1, 2) end, "{ dim = 2 }")
  T.raises(function() maxwell:polynomial(1, { dims = 2 }) end, "did you mean `dim`")
  T.raises(function() maxwell.growth_rate(1) end, "with a colon")
  T.raises(function() vp.model{ law = vp.viscous{ eta = 0 }, s = 0, tau = 0 }:roots(1) end,
    "nothing determines the displacement")
end)

-- Beyond the paper: each scheme's error in the saturated Maxwell pattern, against the cells.
local vp = require "viscopat"
local paper = require "lib.paper"

local POINTS, cos, sin, pi = 32, math.cos, math.sin, math.pi

---n and ρ at the centres of 32 cells, which every odd multiple of that grid shares.
---@param scheme string
---@param cells integer
---@return viscopat.Array
local function solve(scheme, cells)
  local sim <close> = vp.simulation{
    model = paper.model("maxwell"), grid = { cells = cells }, scheme = scheme,
    initial = { n = function(x)
      return 1 + 0.01 * cos(4 * pi * x) + 0.005 * sin(2 * pi * x + 1) + 0.005 * cos(6 * pi * x + 2)
    end },
    solver = { rtol = 1e-7, atol = 1e-10, check = false }, -- the error is measured below
  }
  sim:run(1000)
  local n, rho, stride, values = sim:field("n"), sim:field("rho"), cells // POINTS, {}
  for i = 1, POINTS do
    local cell = i * stride - stride // 2
    values[i], values[POINTS + i] = n[cell], rho[cell]
  end
  return vp.array(values)
end

local cells = paper.quick and { 96, 160 } or { 96, 160, 288, 480, 864 }
local reference, series, orders = solve("fitted", 5 * cells[#cells]), {}, {}
for i, scheme in ipairs(paper.schemes) do
  local errors = {}
  for j, count in ipairs(cells) do
    errors[j] = (solve(scheme, count) - reference):map(math.abs):max()
  end
  orders[scheme] = math.log(errors[1] / errors[#cells]) / math.log(cells[#cells] / cells[1])
  series[i] = { x = cells, y = errors, style = "linespoints",
    label = ("%s: order %.2f"):format(paper.scheme_titles[scheme], orders[scheme]) }
end
paper.figure("convergence", { { lines = series, xlog = true, ylog = true,
  xlabel = "grid cells", ylabel = "largest error in n and ρ" } }, 1)
return orders

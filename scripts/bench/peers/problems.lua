-- The problems that the peers solve too, and viscopat's time and error on them.
local vp = require "viscopat"
local cos, sin, pi = math.cos, math.sin, math.pi

local folder = ...

-- The answers, in NAME_ref.txt, are known on the centres of this many cells along each axis.
--   maxwell         a Galerkin solver                              good to 3e-8
--   turing, fluid   Fourier collocation with ETDRK4                2e-7
--   maxwell2d       order 2, extrapolated from three grids         4e-6; Dedalus agrees to 4.9e-5
local POINTS = 32

---@class PeerProblem
---@field model viscopat.Model
---@field length number[]
---@field t_end number
---@field initial table
---@field field string the one whose error counts

---@type table<string, PeerProblem>
local problems = {
  maxwell = {
    model = vp.model{ law = vp.maxwell{} }, length = { 1 }, t_end = 1000, field = "n",
    initial = { n = function(x)
      return 1 + 0.01 * cos(4 * pi * x) + 0.005 * (sin(2 * pi * x + 1) + cos(6 * pi * x + 2))
    end },
  },
  maxwell2d = {
    model = vp.model{ law = vp.maxwell{} }, length = { 1, 1 }, t_end = 100, field = "n",
    initial = { n = function(x, y)
      return 1 + 0.1 * cos(4 * pi * x) + 0.08 * sin(2 * pi * (x + 2 * y) + 1)
        + 0.06 * cos(2 * pi * (x - 2 * y))
    end },
  },
  fluid = {
    model = vp.tissue{
      law = vp.dashpot(1), nu = 0, drag = 1, fields = { c = { diffusion = 1 } },
      active_stress = function(s) return 12 * s.c / (1 + s.c) end,
    },
    length = { 2 * pi, 2 * pi }, t_end = 10, field = "c",
    initial = { c = function(x, y)
      return 1 + 0.1 * cos(x) + 0.08 * sin(y) + 0.05 * cos(x + 2 * y)
    end },
  },
  turing = {
    model = vp.tissue{ fields = {
      a = { diffusion = 1, source = function(s) return 0.1 - s.a + s.a * s.a * s.b end },
      b = { diffusion = 20, source = function(s) return 0.9 - s.a * s.a * s.b end },
    } },
    length = { 50, 50 }, t_end = 50, field = "a",
    initial = { b = 0.9, a = function(x, y)
      x, y = 2 * pi * x / 50, 2 * pi * y / 50
      return 1 + 0.1 * cos(4 * x) * cos(3 * y) + 0.05 * sin(2 * x + 5 * y)
    end },
  },
}

---Takes each row to the points by trigonometric interpolation, and transposes the result.
---@param values number[]
---@param cells integer in a row
---@return number[]
local function to_points(values, cells)
  local result, under = {}, cells % 2 == 0 and math.tan or sin
  for point = 1, POINTS do
    local weights = {}
    for i = 1, cells do
      local z = pi * ((point - 0.5) / POINTS - (i - 0.5) / cells)
      weights[i] = math.abs(z) < 1e-12 and 1 or sin(cells * z) / (cells * under(z))
    end
    for first = 0, #values - 1, cells do
      local sum = 0
      for i = 1, cells do sum = sum + weights[i] * values[first + i] end
      result[#result + 1] = sum
    end
  end
  return result
end

---@class PeerSettings
---@field order integer
---@field cells integer along each axis
---@field rtol number

---@param name string
---@param settings PeerSettings
---@return number seconds of CPU, for the run
---@return number error the largest
return function(name, settings)
  local problem, cells = problems[name], settings.cells
  local sim <close> = vp.simulation{
    model = problem.model, initial = problem.initial, order = settings.order,
    grid = { length = problem.length, cells = { cells, problem.length[2] and cells } },
    solver = { rtol = settings.rtol, atol = settings.rtol / 1000, threads = 1, check = false },
  }
  local began = os.clock()
  sim:run(problem.t_end)
  local seconds = os.clock() - began
  local values, answer = sim:field(problem.field):totable(), {}
  for _ in ipairs(problem.length) do values = to_points(values, cells) end
  for line in io.lines(folder .. name .. "_ref.txt") do answer[#answer + 1] = tonumber(line) end
  local difference = vp.array(values) - vp.array(answer)
  return seconds, math.max(difference:max(), -difference:min())
end

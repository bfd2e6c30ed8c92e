-- vp.noise: seeded random initial fields.
local check = require "viscopat.check"
local core = require "viscopat.core.noise"
local grid = require "viscopat.simulation.grid"
local source = require "viscopat.simulation.source"

local finite = check.number()
local mean_kinds = {
  ["function"] = true, array = true, table = true, ["table of data"] = true,
}

local noise_fields = check.fields{
  mean = check.optional(function(value, name)
    if type(value) == "number" then return finite(value, name) end
    if not mean_kinds[check.kind(value)] and not source.of(value) then
      check.reject(value, name, "a number, a function of position or an array")
    end
    return value
  end),
  sd = check.optional(check.number{ min = 0 }, 0.01),
  seed = check.optional(check.integer(), 1),
  modes = check.optional(check.integer{ min = 1, max = core.max_modes }),
}

---@param options table
---@return string
local function describe(options)
  local parts = { options.mean and "mean = " .. source.describe(options.mean) }
  parts[#parts + 1] = ("sd = %s, seed = %d"):format(check.exact(options.sd), options.seed)
  parts[#parts + 1] = options.modes and "modes = " .. options.modes
  return "noise{ " .. table.concat(parts, ", ") .. " }"
end

---Normal noise about a mean, for a simulation's `initial`. With `modes` it holds only the lowest
---Fourier modes, and is the same field on every grid.
---@param options? { mean: any, sd: number?, seed: integer?, modes: integer? }
---@return table noise
local function noise(options)
  options = noise_fields(options == nil and {} or options, "vp.noise")
  return source.new("noise", {
    text = describe(options),
    seed = options.seed,
    options = options,
    sample = function(request)
      local mean = request.sample(options.mean or request.default, request.name .. ".mean")
      local values, problem = core.add(grid.flatten(request.grid, {}), request.key, options.sd,
        options.seed, options.modes, mean)
      if not values then check.fail("%s: %s", request.name, problem) end
      return values:totable()
    end,
  })
end

return { noise = noise }

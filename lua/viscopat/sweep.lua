-- vp.sweep: runs a function at every point of a grid of parameters, in worker processes.
local check = require "viscopat.check"
local host = require "viscopat.core.host"
local listing = require "viscopat.sweep.listing"
local space = require "viscopat.sweep.space"

---@param value any
---@param name string
---@return string
local function file_rule(value, name)
  local ending = check.path(value, name):lower():match("%.(%w+)$")
  if ending ~= "h5" and ending ~= "hdf5" and ending ~= "nc" and ending ~= "csv" then
    check.reject(value, name, "a file name that ends in .h5, .hdf5, .nc or .csv")
  end
  return value
end

local read_options = check.fields{
  over = space.new,
  run = check.is("function"),
  file = check.optional(file_rule),
  jobs = check.optional(check.integer{ min = 1, max = 4096 }),
  timeout = check.optional(check.number{ above = 0 }),
  label = check.optional(check.is("string"), "sweep"),
  same_problem = check.optional(check.is("boolean"), false),
}

---Runs the points that `results` lacks, until all are done or a signal comes.
---@param options table
---@param results Results
---@param output Output?
local function run_missing(options, results, output)
  local queue = {}
  for index = 1, options.over.count do
    if not results[index] then queue[#queue + 1] = index end
  end
  if #queue == 0 then return end
  local report <close> = require("viscopat.sweep.report").new(options.label, options.over, #queue)
  require("viscopat.sweep.dispatch")(options, queue, function(outcome)
    results[outcome.index] = { value = outcome.value, error = outcome.error }
    if output then output:add(outcome.index) end
    report:add(outcome)
  end, function()
    if output then output:tend() end
    report:update()
  end)
end

---@param options table
---@return Results results
local function run_and_record(options)
  host.defer_signals(true)
  local _ <close> = setmetatable({}, { __close = function() host.defer_signals(false) end })
  local results, count = {}, 0
  local output <close> = options.file
    and require("viscopat.sweep.output").new(options.file, options.over, options.run, results)
  if output and not (host.resume and output:resume(options.same_problem)) then output:begin() end
  run_missing(options, results, output)
  for _ in pairs(results) do count = count + 1 end
  if output then output:finish(count == options.over.count and "finished" or "interrupted") end
  if host.signal() then
    require("viscopat.progress").notice(("%s: stopped after %d of %d points; %s"):format(
      options.label, count, options.over.count,
      output and ("they are in %s; %s"):format(options.file,
        require("viscopat.saved.origin").resume_hint()) or "a sweep with a file can be resumed"))
    host.interrupt()
  end
  return results
end

---Calls `run` at every point of the product of the lists in `over`, on all the cores, and on all
---the ranks under mpirun. A point that fails is recorded, and the rest go on.
---@param options table over = { name = list, ... }, run = function(point); and optionally file,
---jobs, timeout, label, same_problem
---@return { point: table, value: table?, error: string? }[] results with the names in alphabetical
---order, the last varying fastest
local function sweep(options)
  options = read_options(options, "vp.sweep")
  return listing.new(options.over, run_and_record(options))
end

return { sweep = sweep }

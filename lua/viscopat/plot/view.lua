-- A run at one moment, as the pictures see it: its values, and the words and colours for them.
local check = require "viscopat.check"
local names = require "viscopat.simulation.names"
local rules = require "viscopat.plot.rules"
local settings_of = require("viscopat.model.settings").of
local state = require "viscopat.branch.state"
local text = require "viscopat.plot.text"

---@class View
---@field run table a simulation, a saved run or a steady state
---@field info table
---@field frame? integer absent for the latest
---@field time number|string for a steady state, its parameter with the value
---@field index integer which of the runs it is
---@field moment integer which of the times it is
---@field error? viscopat.Error if the view shows that in place of the fields
local view = {}
view.__index = view

local optional = check.optional
local PAPER = { n = "cell density n", rho = "matrix density ρ" }
local MECHANICS = {
  u = "displacement u", ux = "displacement u_x", uy = "displacement u_y", vx = "velocity v_x",
  vy = "velocity v_y", stress = "stress", dilation = "dilation", stress_xx = "stress σ_{xx}",
  stress_yy = "stress σ_{yy}", stress_xy = "stress σ_{xy}", strain_xx = "strain ε_{xx}",
  strain_yy = "strain ε_{yy}", strain_xy = "strain ε_{xy}", stress_radial = "radial stress",
  stress_hoop = "hoop stress", strain_radial = "radial strain", strain_hoop = "hoop strain",
}

---A table by the names of fields, which are checked once the run is known.
---@param rule Rule for each value
---@return Rule
function view.by_name(rule)
  return optional(function(value, name)
    local each = {}
    for _, key in ipairs(check.keys(check.is("table")(value, name))) do each[key] = rule end
    return check.fields(each)(value, name)
  end, {})
end

view.words = { units = view.by_name(rules.text), captions = view.by_name(rules.text) }
view.moments = {
  frame = optional(check.integer()), time = optional(check.number()),
  times = optional(check.list(check.number())),
}

---The runs with their frames: each simulation gives way to its output file.
---@param list table[]
---@return table[] saved to be closed
function view.saved(list)
  local saved = setmetatable({}, { __close = function(self)
    for i, run in ipairs(self) do
      if run ~= list[i] then run:close() end
    end
  end })
  for i, run in ipairs(list) do
    if check.kind(run) == "steady state" then
      local _ <close> = saved
      check.fail("a steady state has no frames or times; draw it with vp.plot.fields, without them")
    end
    saved[i] = check.kind(run) == "simulation" and run:saved() or run
  end
  return saved
end

---@param run table a saved run, if there is a frame
---@param frame? integer
---@return View
function view.new(run, frame)
  local self = setmetatable({ run = run, frame = frame, index = 1, moment = 1 }, view)
  if check.kind(run) == "steady state" then
    self.info, self.time = state.info(run)
  else
    self.info, self.time = run:info(), run:time(frame)
  end
  return self
end

---The frame nearest to a time, which must lie within the run.
---@param saved table
---@param time number
---@param name string
---@return integer
local function nearest(saved, time, name)
  local times, best = saved:times(), 1
  local first, last = saved:time(1), saved:time()
  if time < first - 1e-9 * last or time > last + 1e-9 * last then
    check.fail("%s: there is no frame at t = %s; those of %s go from %.6g to %.6g", name,
      check.exact(time), saved:info().file, first, last)
  end
  for i = 2, #times do
    if math.abs(times[i] - time) < math.abs(times[best] - time) then best = i end
  end
  return best
end

---Each run at each moment that the options ask for.
---@param list table[]
---@param options table
---@param name string
---@return View[] views to be closed
function view.choose(list, options, name)
  local given = #check.keys{ frame = options.frame, time = options.time, times = options.times }
  if given > 1 then check.fail("%s: give only one of frame, time and times", name) end
  local times = options.times or { options.time or false }
  check.integer{ min = 1, max = 48 }(#times, name .. ": the number of times")
  local saved, views = view.saved(given > 0 and list or {}), {}
  for index, run in ipairs(given > 0 and saved or list) do
    for moment, time in ipairs(times) do
      local one = view.new(run, time and nearest(run, time, name) or options.frame)
      views[#views + 1], one.index, one.moment = one, index, moment
    end
  end
  return setmetatable(views, { __close = function() local _ <close> = saved end })
end

---A view of the error of a simulation's present fields.
---@param name string
---@return View
function view:of_error(name)
  if check.kind(self.run) == "saved run" then
    check.fail("%s: error needs a simulation at its present time, which it repeats on finer grids",
      name)
  end
  local measured = self.run:error()
  if not next(measured.difference) then
    check.fail("%s: the error cannot be measured: %s", name, measured.reason)
  end
  return setmetatable(rules.join(self, { error = measured }), view)
end

---What to call it beside others of the same time.
---@return string
function view:name()
  if check.kind(self.run) ~= "steady state" then return "run " .. self.index end
  return ("state %d, %s"):format(self.index, self.run.stable and "stable" or "unstable")
end

---@param field string
---@return boolean
function view:has(field)
  return names.new(self.run:names(), self.info.dim).key[field] ~= nil
end

---@return boolean
function view:is_round()
  return self.info.geometry ~= "flat"
end

---@return boolean
function view:has_mechanics()
  return not self:declared() or settings_of[self.run:model()].law ~= nil
end

---The run's own name for a field: by default n, or else the first.
---@param field? string
---@param name string
---@return string
function view:find(field, name)
  local known = names.new(self.run:names(), self.info.dim, self:has_mechanics())
  if field == nil then return known.key.n or known[1] end
  if MECHANICS[field] and not known.key[field] and not field:find("^u") then
    check.fail('%s is "%s", but the run has only %s%s', name, field, table.concat(known, ", "),
      self.info.frames and self:has_mechanics()
      and '; output = { derived = "all" } saves every stress, strain and velocity' or "")
  end
  return names.find(known, field, name)
end

---Refuses the options' units, captions and ranges for what the run does not have.
---@param options table
---@param name string
function view:check_words(options, name)
  for _, key in ipairs{ "units", "captions", "ranges" } do
    local known = self.run:names()
    if key ~= "ranges" then table.move({ "x", "t", "force" }, 1, 3, #known + 1, known) end
    local has = names.new(known, self.info.dim).key
    for _, field in ipairs(check.keys(options[key] or {})) do
      if not (has[field] or MECHANICS[field] or key ~= "ranges" and field == "y") then
        check.unknown(field, name .. ": " .. key, known)
      end
    end
  end
end

---@param field string
---@return number[]
function view:values(field)
  if self.error then return self.error.difference[field]:totable() end
  return self.run:field(field, self.frame):totable()
end

---The range that the options give a field, under either of its names.
---@param field string
---@param options table
---@return number[]?
function view.range(field, options)
  return options.ranges[field] or field == "u" and options.ranges.ux or nil
end

---The fields of the run's tissue, or nil for vp.model.
---@return table?
function view:declared()
  if self.info.is_paper or self.info.tau and self.info.beta then return nil end
  return settings_of[self.run:model()].fields
end

---@param field string
---@return "diverging"|"sequential"
function view:scale(field)
  if self.error then return "diverging" end
  local own = (self:declared() or {})[field]
  return (own and own.signed or not own and MECHANICS[field]) and "diverging" or "sequential"
end

---The unit of a field, or of x, y, t or force. Those of the mechanics follow from x, t and stress.
---@param units table<string, string>
---@param field string
---@return string?
function view.unit(units, field)
  if units[field] then return units[field] end
  if field == "y" or field:find("^u[xy]?$") then return units.x end
  if field:find("^v[xy]$") then return units.x and units.t and units.x .. "/" .. units.t end
  return field:find("^stress_") and units.stress or nil
end

---@param caption Text
---@param unit? string
---@return Text
function view.with_unit(caption, unit)
  return unit and ("%s (%s)"):format(text.plain(caption), unit) or caption
end

---The label of an axis or a colour bar.
---@param field string or x, y or t
---@param options table
---@return Text
function view:caption(field, options)
  local declared = self:declared()
  if self.error and self.error.difference[field] then
    return view.with_unit("error in " .. (options.captions[field] or text.symbol(field)),
      view.unit(options.units, field))
  end
  if declared and declared[field] then
    return view.with_unit(options.captions[field] or text.symbol(field), options.units[field])
  end
  local caption = MECHANICS[field] and text.markup(MECHANICS[field]) or PAPER[field]
    or field == "t" and "time t" or field == "x" and self:is_round() and "radius r" or field
  if field == "vx" and self.info.dim == 1 then caption = "velocity v" end
  return view.with_unit(options.captions[field] or caption, view.unit(options.units, field))
end

---@param time number|string
---@param options table
---@return string
function view.when(time, options)
  if type(time) == "string" then return time end
  return ("t = %.6g%s"):format(time, options.units.t and " " .. options.units.t or "")
end

return view

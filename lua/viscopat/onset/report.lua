-- How an onset prints: as sentences and an equation.

---@class viscopat.OnsetView a result, with what only its text needs
---@field result viscopat.Onset
---@field name string the parameter's
---@field side number
---@field arrangement string?
---@field say fun(format: string, ...: any)

---@param x number
---@return string
local function number(x)
  return ("%.5g"):format(x + 0.0)
end

---@param x number
---@return string
local function signed(x)
  return (x < 0 and "- " or "+ ") .. number(math.abs(x))
end

---" - 0.5 A^3", or " + (1 - 2i) |A|^2 A".
---@param result viscopat.Onset
---@param name string
---@param factor string
---@return string
local function term(result, name, factor)
  local re, im = result[name], result.imaginary and result.imaginary[name]
  if not re then return "" end
  if im then return (" + (%s %si) %s"):format(number(re), signed(im), factor) end
  return (" %s %s"):format(signed(re), factor)
end

---The distance from the onset, as "(Pe - 8)".
---@param view viscopat.OnsetView
---@return string
local function distance(view)
  local at = view.result.at
  if math.abs(at * view.result.slope) < 1e-13 then return view.name end
  return ("(%s %s %.7g)"):format(view.name, at < 0 and "+" or "-", math.abs(at))
end

---@param view viscopat.OnsetView
local function say_equation(view)
  local result, arrangement = view.result, view.arrangement
  local mode, own = result.mode, arrangement == "plane" and "A1" or "A"
  local shape = arrangement == "reflected" and mode[2] and mode[1] * mode[2] > 0
    and "cos(kx x) cos(ky y)" or "cos kx"
  local right = term(result, "slope", distance(view) .. " " .. own)
  if arrangement == "plane" then
    shape = "three waves at 120 degrees, of amplitudes A1, A2 and A3"
    right = right .. term(result, "quadratic", "A2 A3") .. term(result, "landau", "A1^3")
      .. term(result, "cross", "A1 (A2^2 + A3^2)")
  elseif result.imaginary then
    shape = arrangement == "opposed" and "Re(A exp(i(wt + kx)) + B exp(i(wt - kx)))"
      or "Re(A exp(iwt))" .. (result.k > 0 and " cos kx" or "")
    right = right .. term(result, "landau", "|A|^2 A") .. term(result, "cross", "|B|^2 A")
  else
    shape, right = "A " .. shape, right .. term(result, "landau", "A^3")
  end
  view.say("If %s is its uniform value plus %s, then", result.field, shape)
  view.say("    d%s/dt = %s", own, right:gsub("^ %+ ", ""):gsub("^ %- ", "-"))
end

---@param view viscopat.OnsetView
local function say_kind(view)
  local result = view.result
  local subject = view.arrangement == "plane" and "For stripes, the onset"
    or view.arrangement == "opposed" and "For a travelling wave, the onset" or "The onset"
  if result.kind == "supercritical" then
    view.say("%s is supercritical: the amplitude grows gently, as sqrt(%s %s).", subject,
      number(-result.slope / result.landau), distance(view))
  elseif result.kind then
    view.say("%s is subcritical: the amplitude jumps, to a size that this equation does not give.",
      subject)
  else
    view.say("%s is neither supercritical nor subcritical, as there is no cubic term.", subject)
  end
end

---@param view viscopat.OnsetView
---@param range number[]
---@return string
local function range_text(view, range)
  if range[2] == math.huge then return ("%s above %.7g"):format(view.name, range[1]) end
  if range[1] == -math.huge then return ("%s below %.7g"):format(view.name, range[2]) end
  return ("%s from %.7g to %.7g"):format(view.name, range[1], range[2])
end

---@param view viscopat.OnsetView
local function say_planform(view)
  local result = view.result
  if result.planform == "stripes" then
    view.say("The first pattern is stripes.")
  elseif result.planform and result.quadratic == 0 then
    view.say("The first pattern is hexagonal, and spots and holes are equally likely.")
  elseif result.planform then
    view.say("The first pattern is %s of %s, in hexagons, which appear with a jump.",
      result.planform, result.field)
  end
  if not result.stable then
    return view.say("Waves at an angle drive a mode that does not decay, so there is no `cross`.")
  end
  for _, name in ipairs{ "hexagons", "stripes" } do
    local range = result.stable[name]
    view.say(range and "By this equation, %s are stable for %s." or "No small %s are stable.", name,
      range and range_text(view, range))
  end
  if result.square and result.landau < 0 and result.square > result.landau then
    view.say("Stripes give way to waves at right angles, so squares may form instead.")
  end
end

---@param view viscopat.OnsetView
local function say_waves(view)
  local result = view.result
  if result.waves == "standing" then
    view.say("The waves stand.")
  elseif result.waves then
    view.say("The waves travel, at the speed %s.", number(result.frequency / result.k))
  elseif result.cross then
    view.say("Neither travelling nor standing waves are stable while they are small.")
  else
    view.say("Opposed waves drive a mode that does not decay, so there is no `cross`.")
  end
end

---@param view viscopat.OnsetView
---@return string
local function text_of(view)
  local result, lines = view.result, {}
  function view.say(format, ...) lines[#lines + 1] = format:format(...) end
  view.say("The uniform state loses stability as %s %s through %.7g%s%s.", view.name,
    view.side > 0 and "rises" or "falls",
    result.slope and math.abs(result.at * result.slope) < 1e-13 and 0 or result.at,
    result.k > 0 and result.k < math.huge
      and (", at k = %s (wavelength %s)"):format(number(result.k), number(2 * math.pi / result.k))
      or "",
    result.frequency > 0 and ", with the angular frequency w = " .. number(result.frequency) or "")
  if not result.applies then
    view.say("The amplitude equation does not apply: %s.", result.reason)
    return table.concat(lines, "\n")
  end
  say_equation(view)
  say_kind(view)
  if view.arrangement == "plane" then say_planform(view) end
  if result.kind and result.frequency > 0 and result.k > 0 then say_waves(view) end
  for _, note in ipairs(result.notes) do view.say("Note: %s.", note) end
  return table.concat(lines, "\n")
end

---@param result viscopat.Onset
---@param side number
---@param arrangement? string
---@return viscopat.Onset
return function(result, side, arrangement)
  local view = { result = result, name = result.parameter or "x", side = side,
    arrangement = arrangement }
  return setmetatable(result, { __tostring = function() return text_of(view) end })
end

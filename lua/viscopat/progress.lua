-- Progress and notices, on standard error.
--
-- A terminal gets one line that is redrawn. Anything else gets plain lines, each after a longer
-- wait than the last, so that a night's log stays short. Quick work shows nothing.
local host = require "viscopat.core.host"

local progress = {}

local TERMINAL_DELAY, TERMINAL_PERIOD = 0.5, 0.1
local PLAIN_DELAY, PLAIN_LONGEST = 10, 600

local quiet = false
local drawn = false -- whether the terminal's last line is a progress line

local function erase()
  if drawn then io.stderr:write("\r\27[K") end
  drawn = false
end

---@param seconds number
---@return string
local function duration(seconds)
  if seconds < 100 then return ("%.0f s"):format(math.max(seconds, 1)) end
  if seconds < 90 * 60 then return ("%.0f min"):format(seconds / 60) end
  if seconds < 48 * 3600 then return ("%.1f h"):format(seconds / 3600) end
  return ("%.3g days"):format(seconds / 86400)
end

---Redraws the terminal's line, cut so that it cannot wrap.
---@param line string
local function draw(line)
  line = line:gsub("%c", " ")
  local width = host.columns() - 1
  local cut = utf8.len(line) and utf8.offset(line, width + 1) or width + 1
  io.stderr:write("\r" .. line:sub(1, cut - 1) .. "\27[K")
  drawn = true
end

---@class Meter
---@field label string
---@field terminal boolean
---@field due number when the next line may be shown
---@field wait number
---@field marks { time: number, fraction: number }[] two earlier moments, to take the pace from
local Meter = {}
Meter.__index = Meter

---The seconds still to go, at the pace of about the later half of the work so far. An adaptive
---integrator's first steps say little about the rest.
---@param now number
---@param fraction number
---@return number?
function Meter:remaining(now, fraction)
  local older, newer = self.marks[1], self.marks[2]
  if now - self.start >= 2 * (newer.time - self.start) then
    self.marks = { newer, { time = now, fraction = fraction } }
    older = newer
  end
  if fraction <= older.fraction or fraction >= 1 then return nil end
  return (1 - fraction) * (now - older.time) / (fraction - older.fraction)
end

---Reports how far the work has come. Cheap enough to call at every step.
---@param fraction number? from 0 to 1; nil if the work has no known end
---@param text? string such as "t = 12.5 of 500"
function Meter:update(fraction, text)
  local now, is_known = host.clock(), fraction ~= nil
  fraction = is_known and fraction > 0 and math.min(fraction, 1) or 0
  if not self.marks then
    local first = { time = now, fraction = fraction }
    self.marks = { first, first }
  end
  if quiet or now < self.due then return end
  local left = self:remaining(now, fraction)
  local line = ("%s: %s%d%%%s"):format(self.label, text and text .. ", " or "",
    math.floor(100 * fraction), left and (", about %s left"):format(duration(left)) or "")
  if not is_known then line = ("%s: %s"):format(self.label, text) end
  if self.terminal then
    draw(line)
  else
    io.stderr:write(line .. "\n")
    self.wait = math.min(2 * self.wait, PLAIN_LONGEST)
  end
  self.due = now + self.wait
end

---Takes the line off the terminal.
function Meter:close()
  self.due = math.huge
  erase()
end
Meter.__close = Meter.close

---@param label string
---@return Meter
function progress.new(label)
  local terminal = host.is_terminal() and os.getenv("TERM") ~= "dumb"
  local now = host.clock()
  return setmetatable({
    label = label, terminal = terminal, start = now,
    due = now + (terminal and TERMINAL_DELAY or PLAIN_DELAY),
    wait = terminal and TERMINAL_PERIOD or PLAIN_DELAY,
  }, Meter)
end

---Tells the user something, on a line of its own.
---@param text string
function progress.notice(text)
  erase()
  io.stdout:flush()
  io.stderr:write("viscopat: " .. text .. "\n")
end

local already_said = {}

---The same, but each text only once, for what scripts do by the thousand.
---@param format string
---@param ... any
function progress.notice_once(format, ...)
  local text = format:format(...)
  if not already_said[text] then progress.notice(text) end
  already_said[text] = true
end

---Turns progress lines off or on. Notices are still shown.
---@param on boolean
function progress.quiet(on)
  quiet, drawn = on, false
end

---A function that takes the progress line off the terminal, and then calls `write`.
---@param write function
---@return function
function progress.yielding_to(write)
  return function(...)
    erase()
    return write(...)
  end
end

return progress

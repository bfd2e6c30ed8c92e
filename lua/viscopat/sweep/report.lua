-- What the user sees of a sweep while it runs: one progress line, and the first few messages.
local progress = require "viscopat.progress"
local space = require "viscopat.sweep.space"

local report = {}

-- Of failures, and of different notices.
local MOST_SHOWN = 5
-- Every notice from a run's check of its grid has these words. They are summed up at the end.
local DOUBT = " is not resolved"

---@class Report
local Report = {}
Report.__index = Report

---@param label string
---@param points Space
---@param count integer how many points are to be run
---@return Report
function report.new(label, points, count)
  return setmetatable({ label = label, points = points, count = count, line = progress.new(label),
    finished = 0, failed = 0, notices = {}, shown = 0, unshown = 0, doubted = 0 }, Report)
end

---@param index integer
---@param text string
function Report:notice(index, text)
  if self.notices[text] or self.shown == MOST_SHOWN then
    self.unshown = self.unshown + 1
  else
    self.notices[text], self.shown = true, self.shown + 1
    progress.notice(("%s: at %s: %s"):format(self.label, space.show(self.points, index), text))
  end
end

---@param outcome Outcome
function Report:add(outcome)
  self.finished = self.finished + 1
  local doubt
  for _, text in ipairs(outcome.notices or {}) do
    if text:find(DOUBT, 1, true) then
      doubt = doubt or text
    else
      self:notice(outcome.index, text)
    end
  end
  if doubt then self.doubted = self.doubted + 1 end
  if doubt and not (self.first_doubt and self.first_doubt.index < outcome.index) then
    self.first_doubt = { index = outcome.index, text = doubt }
  end
  if outcome.changed and not self.warned then
    self.warned = true
    progress.notice(("%s: run changes `%s`, which neither the script nor other points will see; "
      .. "only what it returns comes back"):format(self.label, outcome.changed))
  end
  if outcome.error then
    self.failed = self.failed + 1
    if self.failed <= MOST_SHOWN then
      progress.notice(("%s: the point %s failed: %s"):format(self.label,
        space.show(self.points, outcome.index), outcome.error))
    end
  end
end

function Report:update()
  local total = self.points.count
  self.line:update(self.finished / self.count, ("%d of %d points%s"):format(
    total - self.count + self.finished, total,
    self.failed > 0 and (", %d failed"):format(self.failed) or ""))
end

function Report:__close()
  self.line:close()
  if self.first_doubt then
    progress.notice(("%s: the result depends on the grid at %d of %d points; return "
      .. "{ resolved = sim:info().resolved } from `run` to see which. The first is %s: %s"):format(
      self.label, self.doubted, self.finished, space.show(self.points, self.first_doubt.index),
      self.first_doubt.text))
  end
  if self.unshown > 0 then
    progress.notice(("%s: %d more notices from points are not shown"):format(self.label,
      self.unshown))
  end
  if self.failed > 0 then
    progress.notice(("%s: %d of %d points failed"):format(self.label, self.failed,
      self.points.count))
  end
end

return report

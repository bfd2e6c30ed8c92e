-- A saved frame as the initial state of a new run.
local check = require "viscopat.check"
local progress = require "viscopat.progress"
local resample = require "viscopat.saved.resample"
local source = require "viscopat.simulation.source"

local frame = {}

---@param old Grid
---@param request FieldRequest
---@param text string
local function check_domain(old, request, text)
  local new = request.grid
  if old.dim > new.dim then
    check.fail("%s is %s, which is 2D, but the grid is 1D", request.name, text)
  end
  if old.geometry ~= new.geometry then
    check.fail('%s is %s, whose geometry is "%s", but the grid\'s is "%s"', request.name, text,
      old.geometry, new.geometry)
  end
  for axis = 1, old.dim do
    if old.length[axis] ~= new.length[axis] then
      progress.notice(("%s is stretched from a length of %s to %s"):format(text,
        check.exact(old.length[axis]), check.exact(new.length[axis])))
    end
  end
end

---Adds a field's values as a start that fits any grid.
---@param sources table<string, table> by the names that `initial` takes
---@param values viscopat.Array
---@param g Grid theirs
---@param about { field: string, text: string, order: integer, is_displacement: boolean,
---  is_signed: boolean }
function frame.add_source(sources, values, g, about)
  local field, text, is_displacement = about.field, about.text, about.is_displacement
  -- "ux" is understood on a grid of either dimension.
  sources[is_displacement and field == "u" and "ux" or field] = source.new("saved field", {
    text = text,
    options = { values = values },
    sample = function(request)
      check_domain(g, request, text)
      if request.along and field == "u" and not is_displacement then
        check.fail("%s is the displacement, but %s is not: that tissue has no law", request.name,
          text)
      end
      -- Negative values of a signed field are not cut off, but refused as a density.
      local density = request.density and not about.is_signed and not is_displacement
      local kind = { density = density, along = request.along, order = about.order }
      return resample(values:totable(), kind, g, request.grid)
    end,
  })
end

---@param saved viscopat.Run
---@param index integer
---@param g Grid the run's
---@param attributes table the file's
---@return table<string, table> sources by the names that `initial` takes
function frame.sources(saved, index, g, attributes)
  local info, sources = saved:info(), {}
  for _, field in ipairs(info.fields) do
    local signed = attributes[("model/fields.%s.signed"):format(field)]
    frame.add_source(sources, saved:field(field, index), g, {
      field = field, order = info.order, is_signed = signed == 1,
      is_displacement = signed == nil and field:find("^u[xy]?$") ~= nil,
      text = ("%s at t = %s in %s"):format(field, check.exact(saved:time(index)), info.file),
    })
  end
  return sources
end

return frame

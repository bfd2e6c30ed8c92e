-- vp.read_array: a line or a plane of numbers from NumPy's files, HDF5 or a text table.
local check = require "viscopat.check"
local core = require "viscopat.core.array"
local rows = require "viscopat.read_array.rows"

local NAME = "vp.read_array"
local HDF5_SIGNATURE = "\x89HDF\r\n\x1a\n"

local read_options = check.fields{
  dataset = check.optional(check.is("string")),
  frame = check.optional(check.integer()),
}

---What a file's header says of its numbers, and a way to read them.
---@class Stored
---@field shape integer[] the slowest axis first
---@field read fun(first: integer, count: integer, into: viscopat.Array) rows, counted from 0

---@param path string
---@param dataset string?
---@return Stored
local function open_hdf5(path, dataset)
  local hdf5 = require "viscopat.core.dataset"
  return {
    shape = { hdf5.shape(path, dataset) },
    read = function(first, count, into) hdf5.read(path, dataset, first, count, into) end,
  }
end

---@param stored Stored
---@param frame integer?
---@param path string
---@return viscopat.Array
local function take(stored, frame, path)
  local shape, first, count = stored.shape, 0, stored.shape[1]
  local text, size = table.concat(shape, ", "), 1.0
  if frame and (#shape < 2 or frame == 0 or math.abs(frame) > count) then
    check.fail("%s: %s has the shape (%s), and so no frame %d", NAME, path, text, frame)
  elseif frame then
    first, count = frame > 0 and frame - 1 or count + frame, 1
    shape = { table.unpack(shape, 2) }
  end
  if #shape < 1 or #shape > 2 then
    check.fail("%s: %s has the shape (%s), but an array has 1 or 2 axes%s", NAME, path, text,
      #shape == 3 and "; pick along the first with frame = 1, or frame = -1 for the last" or "")
  end
  for _, extent in ipairs(shape) do size = size * extent end
  if size < 1 or size > core.max_count then
    check.fail("%s: %s has the shape (%s), but an array holds 1 to %d numbers", NAME, path, text,
      core.max_count)
  end
  local array = core.zeros(shape[#shape], shape[2] and shape[1])
  stored.read(first, count, array)
  return array
end

---@param path string
---@return string its first bytes
local function beginning(path)
  local file <close>, problem = io.open(path, "rb")
  if not file then check.fail("%s: cannot open %s", NAME, problem) end
  local bytes, failure = file:read(520)
  if not bytes then check.fail("%s: cannot read %s: %s", NAME, path, failure or "it is empty") end
  return bytes
end

---Reads a .npy file, a dataset of an HDF5 file, or a text file with a line for each row. In 2D the
---file's last axis is x, as in NumPy's a[y, x].
---@param file string
---@param options? { dataset: string?, frame: integer? }
---@return viscopat.Array
local function read_array(file, options)
  check.path(file, NAME .. ": the file")
  options = read_options(check.options(options, NAME, '{ dataset = "n" }'), NAME)
  local bytes = beginning(file)
  if bytes:find("^PK\3\4") then
    check.fail("%s: %s is an archive, such as .npz or .xlsx; save one array with numpy.save, or "
      .. "as CSV", NAME, file)
  end
  -- MATLAB puts 512 bytes of its own first.
  if bytes:sub(1, 8) == HDF5_SIGNATURE or bytes:sub(513) == HDF5_SIGNATURE then
    return take(open_hdf5(file, options.dataset), options.frame, file)
  elseif options.dataset then
    check.fail("%s: %s is not an HDF5 file, so it has no dataset", NAME, file)
  elseif bytes:find("^\x93NUMPY") then
    return take(require("viscopat.read_array.npy")(file), options.frame, file)
  elseif options.frame then
    check.fail("%s: %s is a table, so it has no frames", NAME, file)
  end
  return rows.from_table(require("viscopat.read_table").read_table(file), NAME)
end

return { read_array = read_array }

-- The module that scripts require. Each part returns the public names that it provides.
local vp = {}

for _, part in ipairs{
  "array", "args", "law", "laws", "model", "tissue", "stability", "noise", "simulation", "saved",
  "sweep", "plot", "read_table", "read_array", "write_table", "fit", "branch", "onset",
} do
  for name, value in pairs((require("viscopat." .. part))) do vp[name] = value end
end

return vp

-- The reader of each saved run's file, for the modules that need more than its frames.
---@type table<viscopat.Run, userdata>
return setmetatable({}, { __mode = "k" })

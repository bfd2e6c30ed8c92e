-- Where an output came from: the command and the script.
local host = require "viscopat.core.host"

local origin = {}

-- An output has been opened since the user was last told how to carry on.
local hint_due = false

---A word as a shell would need it.
---@param word string
---@return string
function origin.quote(word)
  if word:find("^[%w_@%%+=:,./-]+$") then return word end
  return "'" .. word:gsub("'", [['\'']]) .. "'"
end

---@return string? command nil in a host that has no command line
local function command()
  local words = {}
  for i, word in ipairs(host.command or {}) do words[i] = origin.quote(word) end
  return words[1] and table.concat(words, " ")
end

---A recorded command, with --resume after the program's name.
---@param recorded string
---@return string
function origin.resuming(recorded)
  local quoted = false
  for at, character in recorded:gmatch("()([' ])") do
    if character == " " and not quoted then
      return recorded:sub(1, at) .. "--resume" .. recorded:sub(at)
    end
    if character == "'" and (quoted or recorded:sub(at - 1, at - 1) ~= "\\") then
      quoted = not quoted
    end
  end
  return recorded .. " --resume"
end

---The root attributes that say so.
---@param starts_over boolean? whether --resume does nothing for this output
---@return table<string, string>
function origin.attributes(starts_over)
  hint_due = hint_due or not starts_over
  return { command = command(), script_name = host.script, script = host.script_text }
end

---How to carry on after an interruption.
---@return string
function origin.resume_hint()
  hint_due = false
  return "to carry on: " .. origin.resuming(host.program and command() or "viscopat SCRIPT")
end

---The same for an interruption outside any run or sweep; nil if there is nothing to add.
---@return string?
function origin.hint_if_due()
  return hint_due and origin.resume_hint() or nil
end

return origin

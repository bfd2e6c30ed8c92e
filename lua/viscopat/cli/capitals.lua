-- Python's True and False are unset variables in Lua, so `carried = False` leaves the option out.
local progress = require "viscopat.progress"

---Gives a notice for each of those words that some code uses as a value, and nothing has set.
---@param text string
---@param value_of fun(name: string): any the variables that exist already
return function(text, value_of)
  local code = text:gsub("%[(=*)%[.-%]%1%]", "_"):gsub('"[^"\n]*"', "_"):gsub("'[^'\n]*'", "_")
    :gsub("%-%-[^\n]*", "")
  for _, word in ipairs{ "True", "False" } do
    local whole = "%f[%w_]" .. word .. "%f[^%w_]"
    local is_used = code:find("=%s*" .. whole) or code:find("return%s+" .. whole)
    local is_set = ("\n" .. code):find("\n[%w_, \t]*" .. whole .. "[%w_, ]*=[^=]")
    if is_used and not is_set and value_of(word) == nil then
      progress.notice(("`%s` means nothing in Lua, and counts as left out; write `%s`")
        :format(word, word:lower()))
    end
  end
end

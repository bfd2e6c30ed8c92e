---The largest magnitude among an array's numbers.
---@param values viscopat.Array
---@return number
return function(values)
  return math.max(values:max(), -values:min())
end

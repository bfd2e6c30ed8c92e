local T = require "harness"
local vp = require "viscopat"

local function read(text, options)
  options = options or {}
  options.quiet = true
  return vp.read_table(T.write("table.csv", text), options)
end

local function refused(text, options, ...)
  T.raises(function() error(tostring(read(text, options)), 0) end, "table.csv", ...)
end

local function notes(data)
  return table.concat(data.notes, "\n")
end

local TIME, MODULUS = { 0.01, 0.5, 20 }, { 1234.5, -2.5e-3, 7 }
local CLEAN = "Time,Modulus\n0.01,1234.5\n0.5,-2.5e-3\n20,7\n"
local BODY = CLEAN:match("\n(.*)")

local function expect_clean(text, label, options)
  local data = read(text, options)
  T.equal(T.distance(data.time, TIME), 0, label)
  T.equal(T.distance(data.modulus, MODULUS), 0, label)
  return data
end

local function wide(text, format)
  return (text:gsub(utf8.charpattern, function(c) return format:pack(utf8.codepoint(c)) end))
end

local function restyled(delimiter, mark)
  return (CLEAN:gsub("[,.]", { [","] = delimiter, ["."] = mark }))
end

T.test("any delimiter, decimal mark, line end and encoding", function()
  for _, style in ipairs{ { ",", "." }, { ", ", "." }, { "\t", "." }, { "\t", "," }, { ";", "." },
    { ";", "," }, { " ; ", "," }, { " ", "." }, { "    ", "," }, { " \t", "." }, { "|", "." } } do
    for _, ending in ipairs{ "\n", "\r\n", "\r", "\r\r\n", "\n\n", style[1] .. "\n" } do
      local text = restyled(style[1], style[2]):gsub("\n", ending)
      for i, bytes in ipairs{ text, "\u{feff}" .. text, wide("\u{feff}" .. text, "<I2"),
        wide("\u{feff}" .. text, ">I2"), wide(text, "<I2"), wide(text, ">I2"),
        wide("\u{feff}" .. text, "<I4"), text:sub(1, -#ending - 1) } do
        T.equal(#expect_clean(bytes, ("%q, encoding %d"):format(text, i)), 2)
      end
    end
  end
end)

T.test("quotes, and other spellings of numbers", function()
  for _, text in ipairs{
    CLEAN:gsub("[^,\n]+", '"%0"'), CLEAN:gsub("[^,\n]+", "'%0'"), "sep=;\n" .. restyled(";", ","),
    'Time,Modulus\n"0,01","1234,5"\n"0,5","-0,0025"\n20,7\n',
    'Time,Modulus\n.01,"1,234.50"\n+0.5,\u{2212}2.5E-03\n2.0D+01,7.\n',
    "Time;Modulus\n0,01;1.234,5\n0,5;-0,0025\n20;7\n",
    "Time\tModulus\n0,01\t1\u{a0}234,5\n0,5\t-0,0025\n20\t7\n\26",
  } do
    expect_clean(text, text)
  end
  local data = expect_clean('Time,Modulus,Note\n0.01,1234.5,"a, ""b""\nc"\n0.5,-2.5e-3,5" disc\n'
    .. "20,7,\n")
  T.equal(table.concat(data.note, "|"), 'a, "b"\nc|5" disc|')
  T.equal(T.distance(data.lines, { 2, 4, 5 }), 0)
end)

T.test("a preamble, comments and a footer are noted", function()
  local data = expect_clean("Sample A, run 2\nTemperature,37\nGap,0.5\nPoints,3\nSpeed,1\n\n"
    .. CLEAN:gsub("20,7", "# paused\n,\n%0") .. "End of test\nPoints:,3\n")
  T.equal(data.preamble[2], "Temperature,37")
  T.contains(notes(data), "lines 1-5: text above", "line 10: comments", "lines 13-14: text below")
  expect_clean("Operator,Ann\n" .. CLEAN)
  expect_clean("A title,,\n,,\n" .. CLEAN)
  expect_clean("# made by numpy\n# " .. restyled(" ", "."))
  expect_clean("Time Modulus\n---- -------\n" .. BODY:gsub(",", " "))
  expect_clean("Time,Modulus\n# gap, 1 mm\n" .. BODY)
  T.equal(#read(CLEAN).notes, 0)
end)

T.test("units are kept, from a row or from the headings", function()
  for _, header in ipairs{ "Time,Modulus\ns, kPa\n", "Time,Modulus\n,\n[s],[kPa]\n",
    "Time (s),Modulus [kPa]\n", "Time / s,Modulus / kPa\n", "Time,Modulus\ns,kPa\nsample,A\n" } do
    local data = expect_clean(header .. BODY, header)
    T.equal(data.units[1] .. " " .. data.units.modulus, "s kPa", header)
  end
  T.contains(notes(read("Time,Modulus\ns,1\n" .. BODY)), 'line 2: units, kept as "s", "1"')
  T.equal(expect_clean("Time,Modulus\n-,-\n" .. BODY).units[2], "-")
  T.equal(expect_clean("Time,Modulus\ns,psf\n" .. BODY).units[2], "psf")
  T.equal(expect_clean("Time,Modulus,By\n,,A\n[s],[Pa],A\n" .. BODY).units[2], "Pa")
  T.equal(read("t,J\ns,1/Pa\n" .. BODY).units.J, "1/Pa")
  T.equal(read("Sample,A\nt,J\n" .. BODY).names[2], "J")
  T.equal(expect_clean("Time,Modulus\nticks,psf\n" .. BODY, nil,
    { columns = { "time", "modulus" } }).units[2], "psf")
  T.equal(expect_clean("Time,Modulus\nticks,psf\n" .. BODY, nil, { header = 1 }).units[1], "ticks")
  expect_clean("Time (s) Modulus (Pa)\n" .. BODY:gsub(",", " "))
  T.equal(read("Step time   Shear modulus\n" .. BODY:gsub(",", " ")).shear_modulus[3], 7)
end)

T.test("Windows code pages", function()
  local data = read("Time,Modulus\n\xb5s,\xb0C\n" .. BODY)
  T.equal(data.units.time, "µs")
  T.contains(notes(data), "Windows-1252", "encoding =")
  T.equal(read("\xc2\xf0\xe5\xec\xff,G\n" .. BODY, { encoding = "windows-1251" })["время"][3], 20)
  refused("Time,Modulus\n1,\x81\n", nil, "line 2", "encoding =")
  T.raises(function() read(CLEAN, { encoding = "klingon" }) end, "encoding", "klingon")
end)

T.test("columns go by name or position", function()
  local data = read("Point No.\tShear  Stress\tG'\tG''\tg\tG\n1\t2\t3\t4\t5\t6\n")
  for name, value in pairs{ point_no = 1, ["shear stress"] = 2, ShearStress = 2, ["g'"] = 3,
    ["G''"] = 4, g = 5, G = 6, [6] = 6 } do
    T.equal(data[name][1], value, name)
  end
  T.equal(data[7], nil)
  T.raises(function() return data.shear_stres end, "did you mean `Shear Stress`?")
  T.raises(function() return data["g "] end, "columns 5 and 6", "position")
  data = read(CLEAN, { columns = { "MODULUS", 1 } })
  T.equal(T.distance(data[1], MODULUS) + T.distance(data[2], TIME), 0)
  refused(CLEAN, { columns = { "time", "stress" } }, 'no column "stress"', '"Time", "Modulus"')
  refused(CLEAN, { columns = { 3 } }, "no column 3")
  T.equal(read(CLEAN, { names = { "time", "G" } }).G[3], 7)
  T.contains(notes(read(CLEAN, { columns = { "t", "G" } })), '"Time", "Modulus" are taken to be')
  refused(CLEAN, { columns = { "G", "t" } }, 'no column "G"', "names =")
end)

T.test("without a header, columns names them", function()
  T.equal(read(BODY).rows, 3)
  T.raises(function() return read(BODY).time end, "no header")
  expect_clean(BODY, nil, { columns = { "time", "modulus" } })
  expect_clean("A title\n" .. BODY, nil, { columns = { "time", "modulus" } })
  refused(BODY, { columns = { "time" } }, "2 columns, but 1 names")
end)

T.test("a missing value keeps its row", function()
  local data = read("-0.6,NaN,NaN\n1,,3\n2,#N/A,-\n3,4.5,6\n4,5.5,7\n5,6\nnan,nan,nan\n")
  T.equal(data.rows, 7)
  T.equal(("%s"):rep(7):format(table.unpack(data[3]:map(function(x) return x ~= x and 0 or x end)
    :totable())):gsub("%.0", ""), "0306700")
  T.contains(notes(data), "lines 1-3, 6-7", "NaN")
  T.equal(read("t,a,b\n1.5,,2\n2.5,3,\n3.5,,\n").rows, 3)
  T.equal(read("t,G\n1.5,-999\n2.5,-999\n", { missing = { "-999" } }).rows, 2)
  local own = read("t,G\n1,over\n2,-999\n3,4.5\n", { missing = { "over", "-999" } }).G
  T.equal(own[1] ~= own[1] and own[2] ~= own[2] and own[3], 4.5)
end)

T.test("text columns come back as lists", function()
  local data = expect_clean("Sample,Time,Modulus,Date\ngel 1,0.01,1234.5,2024-01-02 10:00\n"
    .. "gel 1,0.5,-2.5e-3,2024-01-02 10:01\ngel; 22222,20,7,2024-01-02 10:02\n")
  T.equal(data.sample[3], "gel; 22222")
  expect_clean("Sample\tTime\tModulus\ngel 1\t0,01\t1234,5\ngel 1\t0,5\t-0,0025\ngel 2\t20\t7\n")
  expect_clean("Sample Time Modulus\na 0,01 1234,5\nb 0,5 -0,0025\nc 20 7\n")
  T.equal(read("name,x\na,1.5\nb,2.5\n").x[2], 2.5)
  T.contains(tostring(data), "3 rows", "2 Time: 0.01 to 20",
    '1 Sample: text, starting with "gel 1"')
end)

T.test("what is ambiguous names the line, the cause and the option", function()
  local thousands = "t\tG\n1\t1,234\n2\t987\n"
  refused(thousands, nil, "line 2", "1234 or 1.234", "decimal =")
  T.equal(read(thousands, { decimal = "," }).G[1], 1.234)
  T.equal(read(thousands, { decimal = "." }).G[1], 1234)
  T.equal(read(thousands .. "2,5\t900\n").G[1], 1.234)
  T.contains(notes(read(thousands .. "2.5\t900\n")), "line 2", "read as 1234")
  refused("t;G\n1;1.234\n", nil, "line 2", "decimal =")
  refused("t\tG\n1\t1.234\n2\t987\n", nil, "line 2", "1.234 or 1234", "decimal =")
  T.equal(read("t\tG\n1\t1.234\n2\t9\n").G[1], 1.234)
  T.equal(read("t,G\n1,1.234\n2,987\n").G[1], 1.234)
  refused("t;G\n1;1.5\n2;2,5\n", nil, "line 3", "line 2", "decimal comma")
  refused("t;G\n1;1.5\n", { decimal = "," }, "line 2", "decimal point")

  refused("1,5\n2,5\n", nil, "line 1", 'delimiter = ","', 'decimal = ","')
  T.equal(#read("1,5\n2,5\n", { delimiter = "," }), 2)
  T.equal(read("1,5\n2,5\n", { decimal = "," })[1][2], 2.5)
  T.equal(read("G\n1,5\n2,5\n").G[2], 2.5)
  T.equal(read("t,G\n1,5\n2,5\n").G[2], 5)
  refused("t,G\n0,1,5,5\n0,2,4,5\n", nil, "line 1", "2 headings", "decimal commas")

  local numbered = "t,25,37\n0.5,1,2\n1.5,3,4\n"
  refused(numbered, nil, "line 1", "header = 1")
  T.equal(read(numbered, { header = 1 })["37"][2], 4)
end)

T.test("no row is dropped in silence", function()
  for line, text in pairs{ [2] = "t,G\n0.5,oops\n1.5,2\n2.5,3\n",
    [3] = "t,G\n0.5,1\n1.2.3,2\n2,3\n", [4] = "t,G\n0.5,1\n1.5,2\n2.5,<0.1\n" } do
    refused(text, nil, "line " .. line, "is not a number", "missing = {")
  end
  refused("about 0,NaN\n0.5,1\n1.5,2\n", nil, "line 1", "is not a number")
  refused("t,G\n0.5,1\n1.5,2,9\n2.5,3\n", nil, "line 3", "3 cells")
  refused("t G H\n0.5 1 2\n1.5 2\n2.5 3 4\n", nil, "line 3", "2 cells")
  local twice = "t,G\n0.5,1\n1.5,2\n\nt,G\n2.5,3\n3.5,4\n4.5,5\n"
  refused(twice, nil, "line 5", "last = 4", "vp.read_tables")
  T.equal(read(twice, { last = 4 }).rows, 2)
  T.equal(read(twice, { skip = 4 }).t[1], 2.5)
end)

T.test("notes go to standard error unless quiet", function()
  T.write("units.csv", "Time,Modulus\ns,Pa\n" .. BODY)
  local _, output, errors = T.viscopat("-e", 'require "viscopat".read_table("units.csv")')
  T.equal(output, "")
  T.contains(errors, "units.csv: line 2: units")
  _, _, errors = T.viscopat("-e", 'require "viscopat".read_table("units.csv", { quiet = true })')
  T.equal(errors, "")
end)

T.test("files that are not tables, and the limits", function()
  refused("", nil, "empty")
  refused("Time,Modulus\n", nil, "no rows of numbers")
  refused("PK\3\4\0\0", nil, "workbook")
  refused("1,2.5\n\0\0\0\1\2", nil, "line 2", "not UTF-8 text")
  refused(("1"):rep(100001), nil, "line 1", "limit")
  refused(("\n"):rep(1000001), nil, "limit of 1000000 lines")
  refused(("a,"):rep(9999) .. "b\n" .. ("1.5,2\n"):rep(600), nil, "limit of 5000000")
  refused((" "):rep((32 << 20) + 1), nil, "32 MiB")
  T.raises(function() vp.read_table(T.path("absent.csv")) end, "absent.csv", "No such file")
  T.raises(function() vp.read_table(T.scratch) end, "cannot be read")
  T.raises(function() read(CLEAN, { colums = {} }) end, "did you mean `columns`?")
end)

T.test("seeded random tables read back exactly", function()
  math.randomseed(9)
  local function pick(list) return list[math.random(#list)] end
  for _ = 1, 300 do
    local delimiter, width, count = pick{ ",", ";", "\t", " " }, math.random(2, 5), math.random(8)
    local mark, lines, values = delimiter == "," and "." or pick{ ".", "," }, {}, {}
    lines[1] = pick{ "", "Exported by a rheometer", "Gap:" .. delimiter .. "1", "# 3 points" }
    lines[2] = table.concat({ "aa", "bb", "cc", "dd", "ee" }, delimiter, 1, width)
    for i = 1, count do
      local cells = {}
      for j = 1, width do
        local x = (math.random() - 0.3) * 10 ^ math.random(-20, 20)
        values[j] = values[j] or {}
        values[j][i], cells[j] = x, pick{ "%.17g", "%.17E", '"%.17g"' }:format(x):gsub("%.", mark)
      end
      lines[i + 2] = table.concat(cells, delimiter)
    end
    local text = table.concat(lines, pick{ "\n", "\r\n", "\r" })
    local data = read(text)
    T.equal(#data, width, text)
    T.equal(data.names[2], "bb", text)
    for j = 1, width do T.equal(T.distance(data[j], values[j]), 0, text) end
  end
end)

T.test("fuzz: a damaged file is read whole, or refused with its name", function()
  math.randomseed(10)
  local pieces = { ",", ";", "\t", " ", "\n", "\r", '"', "'", ".", "-", "#", "%", "e", "0", "\0",
    "\xff", "\xc3", "(", ")", "[s]", "NaN", ":", "|", "1e999", "\u{feff}", "" }
  local seeds = { CLEAN, restyled(";", ","), restyled(" ", "."), BODY, wide(CLEAN, "<I2"),
    'Test:\tA\nt\tG\tNote\n[s]\t[Pa]\t\n0,5\t1\t"x"\n1,5\t2\ty\n' }
  local options = { {}, {}, {}, { header = 1 }, { header = false }, { columns = { "Time", 2 } },
    { delimiter = " " }, { decimal = "," }, { skip = 1, last = 3 } }
  local accepted = 0
  for _ = 1, 4000 do
    local text = seeds[math.random(#seeds)]
    for _ = 1, math.random(6) do
      local at = math.random(#text + 1)
      text = text:sub(1, at - 1) .. pieces[math.random(#pieces)] .. text:sub(at + math.random(0, 3))
    end
    local ok, data = pcall(read, text, options[math.random(#options)])
    if ok then
      accepted = accepted + 1
      T.contains(tostring(data), data.rows .. " row")
      for _, column in ipairs(data) do T.equal(#column, data.rows, text) end
    elseif not data:find("^[^\n]*_test%.lua:%d+: vp%.read_table: [^\n]*table%.csv") then
      error(("%q: %s"):format(text, data))
    end
  end
  T.below(500, accepted)
end)

-- The layouts of instruments' exports: several tables in a file, and headers of odd shapes.
local T = require "harness"
local vp = require "viscopat"

local function export(name)
  return T.read(T.root .. "/tests/data/exports/" .. name)
end

local function reader(read)
  return function(text, options)
    options = options or {}
    options.quiet = true
    return read(T.write("table.csv", text), options)
  end
end
local one, all = reader(vp.read_table), reader(vp.read_tables)

-- "Time[s] G[Pa]: 1 900, 2 800", and " | " between tables.
local function shown(tables)
  local parts = {}
  for k, data in ipairs(tables) do
    local headings, rows = {}, {}
    for j, name in ipairs(data.names) do
      headings[j] = name .. (data.units[j] ~= "" and "[" .. data.units[j] .. "]" or "")
    end
    for i = 1, data.rows do
      local cells = {}
      for j, column in ipairs(data) do
        cells[j] = column[i] ~= column[i] and "NaN" or tostring(column[i]):gsub("%.0$", "")
      end
      rows[i] = table.concat(cells, " ")
    end
    parts[k] = table.concat(headings, " ") .. ": " .. table.concat(rows, ", ")
  end
  return table.concat(parts, " | ")
end

local function expect(text, want, options)
  T.equal(shown(all(text, options)), want, text)
  if want:find("|") then
    T.raises(function() one(text, options) end, "vp.read_tables")
  else
    T.equal(shown{ one(text, options) }, want, text)
  end
end

T.test("the sample exports", function()
  expect(export "two-tables.csv",
    "Time G Temp: 1 900 NaN, 2 800 NaN | Time G Temp: 3 700 37, 4 600 37, 5 500 37")
  expect(export "intervals.csv", "No. Time[s] G[Pa]: 1 1 900, 2 2 800, 3 3 700 | "
    .. "No. Time[s] G[Pa]: 1 4 600, 2 5 500, 3 6 400")
  expect(export "subheading.csv", "Time[s] G[Pa] Wave[1]: 1 900 0.1, 2 800 0.2")
  expect(export "subheading.csv", "Time[s] G[Pa] Wave[1]: 1 900 0.1, 2 800 0.2", { header = 1 })
  expect(export "units-C.csv", "T[C] G[Pa]: 20 0.5, 30 -1.5")
  expect(export "stars.csv", "Time G Viscosity: 1 900 12, 2 800 NaN, 3 700 14")
  for _, header in ipairs{ {}, { 1 } } do
    expect(export "spaced-header.txt", "t G: 0.1 900, 1 600", { header = header[1] })
    expect(export "extra-headings.txt", "w[rad/s] Gp[Pa] Gpp[Pa]: 1 50 20, 10 90 15",
      { header = header[1] })
  end
  T.contains(one(export "extra-headings.txt").notes[1], 'no column for "Temp"')
  T.raises(function() one(export "label-row.csv") end, "header = 1")
  T.equal(one(export "label-row.csv", { header = 1 }).rows, 3)
end)

T.test("each table has its own names, units, preamble and notes", function()
  local text = "Step:;1\nt;G\ns;Pa\n1;1,234\nStep:;2\nw;Gp;Gpp\nHz;kPa;kPa\n0,5;2;\n1;3;4\n"
  expect(text, "t[s] G[Pa]: 1 1.234 | w[Hz] Gp[kPa] Gpp[kPa]: 0.5 2 NaN, 1 3 4",
    { header = { 2, 6 } })
  local tables = all((text:gsub("1,234\n", "%02;5\n")))
  T.equal(tables[1].G[1], 1.234, "the second table shows the decimal mark")
  T.equal(tables[2].preamble[1] .. " " .. tables[2].lines[1], "Step:;2 9.0")
  T.equal(#tables[1].notes .. " " .. #tables[2].notes, "2 3")
  T.equal(shown{ one(text, { header = 6 }) }, "w[Hz] Gp[kPa] Gpp[kPa]: 0.5 2 NaN, 1 3 4")
  T.raises(function() all(text, { colums = {} }) end, "vp.read_tables", "`columns`")
end)

T.test("whatever parts two tables", function()
  for _, between in ipairs{ "t,G\n", "Interval,2\nt,G\n", "paused\n", "Interval:,2\n",
    "\n# again\nt,G\n", "Profile:\n Strain,gamma = 1 %\n" } do
    expect("t,G\n1,9.5\n2,8\n" .. between .. "3,7\n", "t G: 1 9.5, 2 8 | t G: 3 7")
  end
  expect("t,G\n1,9.5\nt,G,T\n3,7,1\n4,6,1\n", "t G: 1 9.5 | t G T: 3 7 1, 4 6 1")
  expect("# t G\n1 9\n2 8\n# t J\n3 7\n", "t G: 1 9, 2 8 | t J: 3 7")
  expect("id,x\na,1.5\nb,2\nid,y\nc,3\n", "id x: a 1.5, b 2 | id y: c 3")
  expect("Gap,Temp,Area\n1,37,2\nt,G\n1,9.5\n2,8\n", "t G: 1 9.5, 2 8")
  expect(("Range:,1,5\n"):rep(30) .. "t,G\n1,9.5\n", "t G: 1 9.5")
  expect("id,t,G\nA:,1,9.5\nB:,2,8\n", "id t G: A: 1 9.5, B: 2 8")
end)

T.test("headers that are parted otherwise than the rows, or have headings to spare", function()
  for _, between in ipairs{ ",", ", ", ";", "\t", " ", "   ", "|" } do
    for _, delimiter in ipairs{ ",", ";", "\t", " " } do
      local body = ("1.5,9\n2,8\n"):gsub(",", delimiter)
      expect(("t,G\n"):gsub(",", between) .. body, "t G: 1.5 9, 2 8")
      expect(("# t,G\n"):gsub(",", between) .. body, "t G: 1.5 9, 2 8")
      expect("Mw=2;T=5;\n" .. ("Time,G\ns,Pa\n"):gsub(",", between) .. body,
        "Time[s] G[Pa]: 1.5 9, 2 8")
    end
  end
  expect("w\ttan\tG\tT\nHz\t \tPa\tC\n 1 2 3\n", "w[Hz] tan G[Pa]: 1 2 3")
  expect("w Gp Gpp Temp\n1 2 3\n", "w Gp Gpp: 1 2 3")
  expect("No. t G\n s Pa\n1 2 3\n", "No. t G: 1 2 3")
  for _, title in ipairs{ "Shear rate Viscosity", "Mw=2;T=5", "Run 7", "Saved 10:30" } do
    expect(title .. "\n1\t2\n", " : 1 2")
  end
  expect("My gel\nDay,Weight\n1,2.5\n", "Day Weight: 1 2.5")
  expect("w\tG'\tT\n1 2\n", "w Gp: 1 2", { columns = { "w", "Gp" } })
end)

T.test("units, subheadings, labels and signs for no value", function()
  expect("x,G\nticks,kPa\n1,2.5\n", "x[ticks] G[kPa]: 1 2.5")
  expect("Sample,A\nC,G\n1,2.5\n", "C G: 1 2.5")
  expect("t,A,B,C\n,,Wave,Wave\n1,2.5,3,4\n", "t A B C: 1 2.5 3 4")
  expect("A,t\nWave,\n[V],[s]\n1,2.5\n", "A[V] t[s]: 1 2.5")
  expect("t,G,H\n-,-,\n1,2.5,3\n", "t[-] G[-] H: 1 2.5 3")
  expect("2\n2\nt,G\n1,2.5\n", "t G: 1 2.5")
  expect("a,b,c\n,t,G\n0,2.5,3\n", " t G: 0 2.5 3")
  expect("t,G\n1,#####\n2,1.#QNAN\n3,4.5\n", "t G: 1 NaN, 2 NaN, 3 4.5")
  expect("#####\nt,G,p\n1,2.5,*\n2,3,***\n", "t G p: 1 2.5 *, 2 3 ***")
  expect("0,,5\n1,2.5,3\n2,3,4\n", "  : 0 NaN 5, 1 2.5 3, 2 3 4")
  for _, labels in ipairs{ ",25,37,50", "0,,37,", "25,,,", "t,G,t,G\n25,,37," } do
    T.raises(function() one(labels .. "\n0.1,9,0.1,7\n1,6,1,4\n10,3,10,2\n") end, "labels")
  end
end)

T.test("every remedy that an error offers works", function()
  local followed = 0
  for _, text in ipairs{
    export "two-tables.csv", export "intervals.csv", export "label-row.csv",
    "t,G,t,G\n25,,37,\n0.1,9,0.1,7\n1,6,1,4\n", "t,25,37\n0.5,1,2\n1.5,3,4\n",
    "t,G\n0.5,oops\n1.5,2\n2.5,3\n", "t,G\n0.5,1\n1.5,2\n2.5,<0.1\n", "G\n1.5\nover\n2\n",
    "t,G\n0.5,1\nhigh,high\n1,low\n2,3\n3,4\n", "t,G\n0.5,1\n1.5,2,9\n2.5,3\n3,4\n",
    "t G\n1 2 3\n4 5\n6 7\n", "t\tG\n1\t1,234\n2\t987\n", "1,5\n2,5\n", "t,G\n0,1,5,5\n0,2,4,5\n",
  } do
    local message = T.raises(function() one(text) end):gsub("as in [^;]*", "")
    for _, form in ipairs{ "%l+ = %d+", "%l+ = false", '%l+ = %b""', '%l+ = { ".-" }' } do
      for option in message:gmatch(form) do
        local ok, problem = pcall(one, text, load("return {" .. option .. "}")())
        assert(ok, ("%s\nthen %s"):format(message, problem))
        followed = followed + 1
      end
    end
  end
  T.equal(followed, 22)
  local twice = "t,25,37\n1,2.5,3\n2,3,4\nnext\nt,25,37\n1,2.5,3\n2,3,4\n"
  T.raises(function() all(twice, { header = 1 }) end, "header = { 1, 5 }")
  T.equal(all(twice, { header = { 1, 5 } })[2]["37"][2], 4)
end)

T.test("seeded random exports of many intervals lose no point", function()
  math.randomseed(11)
  local function pick(list) return list[math.random(#list)] end
  for _ = 1, 300 do
    local delimiter, lines, want = pick{ ",", ";", "\t" }, {}, {}
    local function add(line) lines[#lines + 1] = line:gsub(",", delimiter) end
    local above = pick{ "", "Interval:,,%d\nPoints:,,9\n\nProfile:\n Strain,,gamma = 1 %%",
      "Step %d", "Interval,%d", "[step]\nSweep - %d" }
    for k = 1, math.random(3, 10) do
      local width, rows = math.random(2, 5), {}
      local names = { "Time", "G" .. k, "Torque", "Gap", "Eta" }
      local units = pick{ { "s", "Pa", "mNm", "mm", "Pa.s" }, { "min", "kPa", "Nm", "m", "cP" } }
      add(above:format(k))
      add(table.concat(names, ",", 1, width))
      add(table.concat(units, ",", 1, width))
      for i = 1, math.random(6) do
        local cells = { i + 0.5 }
        for j = 2, width do
          cells[j] = j > 2 and math.random(9) == 1 and "NaN" or math.random(99)
        end
        add((table.concat(cells, ","):gsub("NaN", pick{ "", "******" })))
        rows[i] = table.concat(cells, " ")
      end
      for j = 1, width do names[j] = ("%s[%s]"):format(names[j], units[j]) end
      want[k] = table.concat(names, " ", 1, width) .. ": " .. table.concat(rows, ", ")
    end
    expect(table.concat(lines, "\n"), table.concat(want, " | "))
  end
end)

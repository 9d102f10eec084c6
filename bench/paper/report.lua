-- Where the experiments put their figures and tables.

---@class paper.Report
---@field figure fun(name: string, columns: integer, charts: string[]) writes charts as a grid
---@field manual_figure fun(name: string, chart: string) writes one that the manual shows
---@field table fun(title: string, header: string[], rows: (string|integer)[][])

---@param path string
---@param mode "w"|"a"
---@param content string
local function write(path, mode, content)
  local file = assert(io.open(path, mode))
  assert(file:write(content))
  assert(file:close())
end

---@param columns integer
---@param charts string[]
---@return string
local function grid(columns, charts)
  local width, height, cells = 0, 0, {}
  for _, chart in ipairs(charts) do
    local w, h = chart:match('width="(%d+)" height="(%d+)"')
    width, height = math.max(width, tonumber(w)), math.max(height, tonumber(h))
  end
  for k, chart in ipairs(charts) do
    cells[k] = ('<g transform="translate(%d %d)">\n%s</g>\n'):format((k - 1) % columns * width,
      (k - 1) // columns * height, chart)
  end
  width, height = width * columns, height * math.ceil(#charts / columns)
  return ('<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %d %d">\n')
    :format(width, height, width, height)
    .. '<rect width="100%" height="100%" fill="#fff"/>\n' .. table.concat(cells) .. "</svg>\n"
end

---@param cells (string|integer)[]
---@return string
local function row(cells) return "| " .. table.concat(cells, " | ") .. " |\n" end

---@param folder string
---@param manual_folder string
---@return paper.Report
return function(folder, manual_folder)
  local report, results = {}, folder .. "/results.md"
  write(results, "w", "")

  function report.figure(name, columns, charts)
    write(("%s/%s.svg"):format(folder, name), "w", grid(columns, charts))
  end

  function report.manual_figure(name, chart)
    write(("%s/%s.svg"):format(manual_folder, name), "w", chart)
  end

  function report.table(title, header, rows)
    local lines = { "## " .. title .. "\n\n", row(header), ("| --- "):rep(#header) .. "|\n" }
    for _, cells in ipairs(rows) do lines[#lines + 1] = row(cells) end
    local markdown = table.concat(lines) .. "\n"
    write(results, "a", markdown)
    io.stdout:write(markdown):flush()
  end

  return report
end

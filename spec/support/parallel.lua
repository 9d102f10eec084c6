-- Runs shell commands side by side.
local files = require "spec.parse.files"

local parallel = {}

-- How many run at once.
parallel.JOBS = tonumber(os.getenv("UESA_JOBS") or "") or 1

-- The interpreter, which finds the modules that this one finds.
parallel.LUA = os.getenv("LUA") or "lua5.4"

-- Calls finished(k, output, status) as the k-th command ends, with its exit status.
function parallel.run(commands, finished)
  local scratch, jobs, left = os.tmpname(), {}, #commands
  for k, command in ipairs(commands) do
    jobs[k] = ("{ (%s); } > %s.%d 2>&1; echo %d $?"):format(command, scratch, k, k)
  end
  files.write(scratch, table.concat(jobs, "\0"))
  local launch = ("xargs -0 -n 1 -P %d sh -c < %s"):format(parallel.JOBS, scratch)
  local endings = assert(io.popen(launch))
  for line in endings:lines() do
    local k, status = line:match("^(%d+) (%d+)$")
    local log = assert(io.open(scratch .. "." .. k))
    local output = log:read("*a")
    log:close()
    os.remove(scratch .. "." .. k)
    finished(tonumber(k), output, tonumber(status))
    left = left - 1
  end
  endings:close()
  os.remove(scratch)
  assert(left == 0, left .. " commands did not finish")
end

return parallel

-- For wrk: sends the lines of a file in turn, from a given line on. A line is a path to GET, or a body to POST.
local requests, position = {}, 0

function init(args)
  local headers = { ["content-type"] = "application/json", authorization = "Bearer " .. args[3] }
  for line in io.lines(args[1]) do
    requests[#requests + 1] = line:sub(1, 1) == "/" and wrk.format("GET", line) or wrk.format("POST", "/graphql", headers, line)
  end
  position = tonumber(args[2])
end

function request()
  position = position % #requests + 1
  return requests[position]
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format('RESULT {"requests":%d,"seconds":%f,"p50":%f,"p99":%f,"errors":%d}\n', summary.requests, summary.duration / 1e6,
    latency:percentile(50) / 1e3, latency:percentile(99) / 1e3, errors.status + errors.timeout + errors.connect))
end

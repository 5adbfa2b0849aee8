-- Uses the plugin as a user would, on m.nds, and prints what it sees.

local function ask(method, line, character)
  local params = {
    textDocument = { uri = vim.uri_from_bufnr(0) },
    position = { line = line, character = character },
  }
  local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 120000))
  return answer.result
end

local function await(condition)
  assert(vim.wait(120000, condition))
end

local function main()
  vim.cmd("edit m.nds")
  io.write("syntax ", vim.fn.synIDattr(vim.fn.synID(1, 1, true), "name"), "\n")
  await(function() return #vim.diagnostic.get(0) > 0 end)
  local found = vim.diagnostic.get(0)[1]
  io.write("error at ", vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col), "\n")

  vim.cmd("%s/strat/start/")
  await(function() return #vim.diagnostic.get(0) == 0 end)
  io.write(ask("hover", 0, 17).contents.value, "\n")
  io.write("omnifunc ", vim.bo.omnifunc, "\n")

  vim.fn.search("on 𝜎, start", "e")
  vim.lsp.buf.rename("go")
  await(function() return vim.fn.search("start", "nw") == 0 end)
  local format = vim.lsp.buf.format or function() vim.lsp.buf.formatting_sync(nil, 120000) end
  format({ timeout_ms = 120000 })
  vim.cmd("write")
end

local succeeded, why = pcall(main)
io.write(why or "")
vim.cmd(succeeded and "qall!" or "cquit")

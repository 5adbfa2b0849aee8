-- Starts `ndsc lsp` for a model. Set `vim.g.ndsc_path` if ndsc is not on the PATH.

vim.bo.commentstring = "// %s"
vim.bo.comments = "s1:/*,mb:*,ex:*/,://"
vim.bo.expandtab = true
vim.bo.shiftwidth = 4
vim.bo.smartindent = true
vim.b.undo_ftplugin = "setlocal commentstring< comments< expandtab< shiftwidth< smartindent< omnifunc<"

local program = vim.g.ndsc_path or "ndsc"
if vim.fn.executable(program) == 0 then
  vim.notify_once("cannot run " .. program .. "; set vim.g.ndsc_path", vim.log.levels.WARN)
  return
end

local config = { name = "ndsc", cmd = { program, "lsp" }, root_dir = vim.fn.getcwd() }
if vim.lsp.start then
  vim.lsp.start(config)
  return
end

-- Neovim 0.7 neither shares a server between buffers nor sets up completion by itself.
local client = vim.g.ndsc_client
if not (client and vim.lsp.get_client_by_id(client)) then
  client = vim.lsp.start_client(config)
  vim.g.ndsc_client = client
end
vim.lsp.buf_attach_client(0, client)
vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"

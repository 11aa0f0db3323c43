"""The public Python clients of docs/clients.md. Each module only names an inner one."""

permit (principal, action == Action::"read", resource is Document)
when { principal.roles.containsAny(["viewer", "editor", "admin"]) };

permit (principal, action == Action::"update", resource is Document)
when { principal.roles.containsAny(["editor", "admin"]) };

permit (principal, action == Action::"delete", resource is Document)
when { principal.roles.contains("admin") };

permit (principal, action, resource is Document)
when { resource.ownerId == principal.sub };

forbid (principal, action, resource is Document)
unless { resource.tenantId == principal.tenant };

forbid (principal, action in [Action::"update", Action::"delete"], resource is Document)
when { resource.locked }
unless { principal.roles.contains("admin") };

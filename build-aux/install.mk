# SPDX-License-Identifier: GPL-3.0-or-later
# Installing the extensions and the Scheme modules.

# These replace Automake's rules, which go through libtool: that cannot install to a
# folder with a space in its name, and adds .la files that Guile has no use for.
install-extensionLTLIBRARIES: $(extension_LTLIBRARIES)
	$(MKDIR_P) "$(DESTDIR)$(extensiondir)"
	$(INSTALL_PROGRAM) $(extension_LTLIBRARIES:%.la=.libs/%.so) "$(DESTDIR)$(extensiondir)"

uninstall-extensionLTLIBRARIES:
	rm -f $(extension_LTLIBRARIES:%.la="$(DESTDIR)$(extensiondir)/%.so")

INSTALLED_MODULES = $(MODULES:scheme/%=%) refmap/config.scm

# Debian's Guile does not search /usr/local.  So under that prefix, the default, links in
# Guile's own site folders lead to the modules, and (use-modules (refmap)) just works.
link_modules = test "$(prefix)" = /usr/local && test "$(GUILE_SITE)" != "$(moddir)"

# Calls the shell function `each` with every link and its target.
for_each_link = \
  each "$(DESTDIR)$(GUILE_SITE)/refmap" "$(moddir)/refmap" && \
  each "$(DESTDIR)$(GUILE_SITE)/refmap.scm" "$(moddir)/refmap.scm" && \
  each "$(DESTDIR)$(GUILE_SITE_CCACHE)/refmap" "$(godir)/refmap" && \
  each "$(DESTDIR)$(GUILE_SITE_CCACHE)/refmap.go" "$(godir)/refmap.go"

# Sources go first: Guile ignores a compiled file that is older than its source.
install-data-local: $(OBJECTS_GO)
	@echo " installing the modules in '$(DESTDIR)$(moddir)' and '$(DESTDIR)$(godir)'"
	@set -e; for module in $(INSTALLED_MODULES); do \
	  source=scheme/$$module; test -f $$source || source=$(srcdir)/$$source; \
	  folder=`dirname $$module`; \
	  $(MKDIR_P) "$(DESTDIR)$(moddir)/$$folder" "$(DESTDIR)$(godir)/$$folder"; \
	  $(INSTALL_DATA) $$source "$(DESTDIR)$(moddir)/$$folder"; \
	  $(INSTALL_DATA) scheme/$${module%.scm}.go "$(DESTDIR)$(godir)/$$folder"; \
	done
	@each () { $(MKDIR_P) "$${1%/*}" && { test ! -L "$$1" || rm "$$1"; } && \
	  test ! -e "$$1" && ln -s "$$2" "$$1"; }; \
	if $(link_modules) && $(for_each_link); then \
	  echo " linked the modules into '$(DESTDIR)$(GUILE_SITE)'"; \
	elif test "$(GUILE_SITE)" != "$(moddir)"; then \
	  echo "The refmap command needs no settings.  For (use-modules (refmap)) in plain guile:"; \
	  echo "  export GUILE_LOAD_PATH='$(moddir)' GUILE_LOAD_COMPILED_PATH='$(godir)'"; \
	fi

uninstall-local:
	rm -rf "$(DESTDIR)$(moddir)/refmap" "$(DESTDIR)$(moddir)/refmap.scm" \
	  "$(DESTDIR)$(godir)/refmap" "$(DESTDIR)$(godir)/refmap.go"
	@each () { test "`readlink "$$1"`" != "$$2" || rm "$$1"; }; \
	if $(link_modules); then $(for_each_link); fi

# The installed command runs an experiment with an empty environment.
installcheck-local:
	folder=`mktemp -d` && trap 'rm -rf "$$folder"' EXIT && cd "$$folder" && \
	  env -i "$(bindir)/refmap" run flag resolution=32 until=2 --quiet --output flag && \
	  test -s flag/flag.nc

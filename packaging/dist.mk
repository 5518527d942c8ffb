# `make dist` leaves the downloads in target/dist. The Makefile includes this file.
# It needs what `make playground` does, with dpkg-dev and zip.

DIST = $(TARGET)/dist
STAGE = $(TARGET)/dist-stage
TARBALL = linbc-$(VERSION)-x86_64-linux
PACKAGE = linbc_$(VERSION)_amd64
SITE = linbc-$(VERSION)-playground
MULTIARCH_LIBDIR = /usr/lib/x86_64-linux-gnu
MAINTAINER ?= The linbc project

# The manual, with the files that its commands use. `make` in samples/ leaves some that are not ours.
MANUAL = README.md LEIAME.md ARCHITECTURE.md CHANGELOG.md $(wildcard docs/* courses/* c-harness/*.[ch]) \
	$(filter-out %.o %.h %.d samples/mixed,$(wildcard samples/*))

.PHONY: dist test-dist

dist: all playground
	@if readelf -lW $(BUILT)/linbc | grep -q INTERP; then \
		echo "$(BUILT)/linbc is not static: install a static libc, and unset LINBC_DYNAMIC" >&2; \
		exit 1; \
	fi
	$(RM) -r $(DIST) $(STAGE) && mkdir -p $(DIST) $(STAGE)/manual
	cp --parents $(MANUAL) $(STAGE)/manual
	CARGO="$(CARGO)" node packaging/licences.js > $(STAGE)/manual/licences.txt
	$(pack_tarball)
	$(pack_debian)
	$(pack_playground)
	cd $(DIST) && sha256sum linbc* > SHA256SUMS

# Installs the downloads on a clean Debian, and uses them. It needs root and debootstrap.
test-dist: dist
	packaging/test-dist $(DIST) $(TARGET)/clean-debian

define pack_tarball
cp -R $(STAGE)/manual $(STAGE)/$(TARBALL)
install -s $(BUILT)/linbc $(STAGE)/$(TARBALL)
tar -C $(STAGE) --sort=name --owner=0 --group=0 --numeric-owner --mode=u=rwX,go=rX \
	-czf $(DIST)/$(TARBALL).tar.gz $(TARBALL)
endef

# dpkg-shlibdeps finds which versions of libc the library needs. It insists on a debian/control.
define pack_debian
+$(MAKE) install DESTDIR=$(STAGE)/$(PACKAGE) PREFIX=/usr LIBDIR=$(MULTIARCH_LIBDIR)
cd $(STAGE)/$(PACKAGE) && mkdir -p DEBIAN usr/share/doc && cp -R ../manual usr/share/doc/linbc \
	&& mv usr/share/zsh/site-functions usr/share/zsh/vendor-completions \
	&& gzip -9n usr/share/man/man1/linbc.1 && strip usr/bin/linbc
mkdir $(STAGE)/debian && touch $(STAGE)/debian/control
needs=$$(cd $(STAGE) && dpkg-shlibdeps -O $(PACKAGE)$(MULTIARCH_LIBDIR)/liblinbc.so) \
	&& sed -e 's|@VERSION@|$(VERSION)|' -e 's|@MAINTAINER@|$(MAINTAINER)|' \
		-e "s|@LIBRARIES@|$${needs#*=}|" -e "s|@SIZE@|$$(du -sk $(STAGE)/$(PACKAGE) | cut -f 1)|" \
		packaging/control.in > $(STAGE)/$(PACKAGE)/DEBIAN/control
chmod -R u=rwX,go=rX $(STAGE)/$(PACKAGE)
dpkg-deb -Zxz --root-owner-group --build $(STAGE)/$(PACKAGE) $(DIST)/$(PACKAGE).deb
endef

define pack_playground
cp -R $(TARGET)/playground $(STAGE)/$(SITE)
cat $(STAGE)/manual/licences.txt >> $(STAGE)/$(SITE)/licences.txt
cd $(STAGE) && zip -qrX9 $(SITE).zip $(SITE)
mv $(STAGE)/$(SITE).zip $(DIST)
endef

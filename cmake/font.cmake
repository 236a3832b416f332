# The pictures' font is built into the program, so that they look the same on every machine.
find_file(SPARSEPIC_FONT DejaVuSans.ttf REQUIRED DOC "The font of the pictures"
  PATHS /usr/share/fonts /usr/local/share/fonts
  PATH_SUFFIXES truetype/dejavu dejavu dejavu-sans-fonts truetype TTF)
find_file(SPARSEPIC_FONT_LICENCE NAMES copyright LICENSE DOC "Its licence, which is installed with the program"
  PATHS /usr/share/doc/fonts-dejavu-core /usr/share/licenses/dejavu-sans-fonts /usr/share/licenses/ttf-dejavu
  NO_DEFAULT_PATH)
find_package(Freetype REQUIRED)
pkg_check_modules(fribidi REQUIRED IMPORTED_TARGET fribidi)

# The assembler takes the file in at once; a compiler would need seconds for an array of its bytes.
set(font_source ${PROJECT_BINARY_DIR}/generated/font_file.c)
file(SHA256 ${SPARSEPIC_FONT} font_hash)
file(CONFIGURE OUTPUT ${font_source} @ONLY CONTENT [[
const char sparsepic_font_hash[] = "@font_hash@"; /* so that another font is another source */
__asm__(".pushsection .rodata\n"
        ".global sparsepic_font_begin, sparsepic_font_end\n"
        "sparsepic_font_begin: .incbin \"@SPARSEPIC_FONT@\"\n"
        "sparsepic_font_end:\n"
        ".popsection\n");
]])
add_library(sparsepic_font STATIC ${font_source})
target_link_libraries(sparsepic_font PUBLIC Freetype::Freetype PkgConfig::fribidi)

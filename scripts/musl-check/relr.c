// Debian 12 has musl 1.2.3, whose loader ignores packed relocations (DT_RELR), and the C++ library that comes with the
// musl build of Node has them. Preloaded, this applies them before that library starts. Alpine needs nothing like it.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <link.h>
#include <string.h>
#include <sys/mman.h>

typedef struct dl_phdr_info Object;

/** The value of a tag in an object's dynamic section, or 0. */
static Elf64_Addr valueOf(Object *object, Elf64_Sxword tag) {
  for (int at = 0; at < object->dlpi_phnum; at++) {
    if (object->dlpi_phdr[at].p_type != PT_DYNAMIC) continue;
    for (Elf64_Dyn *entry = (void *)(object->dlpi_addr + object->dlpi_phdr[at].p_vaddr); entry->d_tag; entry++)
      if (entry->d_tag == tag) return entry->d_un.d_val;
  }
  return 0;
}

static void overwrite(void *place, const void *bytes, size_t size) {
  size_t intoPage = (Elf64_Addr)place % 4096;
  mprotect(place - intoPage, intoPage + size, PROT_READ | PROT_WRITE);
  memcpy(place, bytes, size);
}

static void relocate(Elf64_Addr base, Elf64_Addr *place) {
  Elf64_Addr address = *place + base;
  // A later musl has done it already.
  if (*place < base) overwrite(place, &address, 8);
}

/** An even word is an address. An odd word is a bitmap of the next 63 places. */
static int unpack(Object *object, size_t size, void *unused) {
  Elf64_Addr base = object->dlpi_addr, *words = (void *)(base + valueOf(object, DT_RELR)), *next = 0;
  for (size_t at = 0; at < valueOf(object, DT_RELRSZ) / 8; at++) {
    if (words[at] % 2 == 0) {
      next = (void *)(base + words[at]);
      relocate(base, next++);
    } else {
      for (int bit = 1; bit < 64; bit++, next++)
        if (words[at] >> bit & 1) relocate(base, next);
    }
  }
  return 0;
}

/** The loader copied some of the library's tables into the program, which is the first object, before they were right. */
static int copyAgain(Object *program, size_t size, void *unused) {
  void *base = (void *)program->dlpi_addr;
  Elf64_Rela *entry = base + valueOf(program, DT_RELA);
  Elf64_Sym *symbols = base + valueOf(program, DT_SYMTAB);
  for (size_t left = valueOf(program, DT_RELASZ) / sizeof *entry; left > 0; left--, entry++) {
    if (ELF64_R_TYPE(entry->r_info) != R_X86_64_COPY) continue;
    Elf64_Sym *symbol = symbols + ELF64_R_SYM(entry->r_info);
    char *name = base + valueOf(program, DT_STRTAB) + symbol->st_name;
    if (strncmp(name, "_Z", 2) == 0) overwrite(base + entry->r_offset, dlsym(RTLD_NEXT, name), symbol->st_size);
  }
  return 1;
}

__attribute__((constructor)) static void start(void) {
  dl_iterate_phdr(unpack, 0);
  dl_iterate_phdr(copyAgain, 0);
}

// What makes a C library of a source file. None needs a C++ runtime.
#pragma once

#ifdef _WIN32
#define EXPORT extern "C" __declspec(dllexport)
#else
#define EXPORT extern "C" __attribute__((visibility("default")))
#endif

// Zig takes minutes to build Windows' start-up code, of which we need only these two.
#ifdef BARE_DLL
extern "C" int DllMainCRTStartup(void*, unsigned, void*) { return 1; }
// Touches each page of a large new frame, whose size is in rax, so that the stack grows to hold it.
asm(R"(.text; .globl ___chkstk_ms
___chkstk_ms: push %rax; push %rcx; lea 24(%rsp), %rcx
1:  sub $4096, %rcx; test %al, (%rcx); sub $4096, %rax; ja 1b
    pop %rcx; pop %rax; ret)");
#endif

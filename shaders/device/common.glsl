// What every shader begins with.
#extension GL_EXT_control_flow_attributes : require
#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
#extension GL_EXT_shader_atomic_int64 : require
#extension GL_KHR_memory_scope_semantics : require

#include "shaders/interface.h"
#include "shaders/shared/lanes.glsl"

#include "shaders/shared/basics.h"

// The bindings are numbered as in struct gpu_bindings.
#define UNIFORM(index) layout(binding = FIRST_UNIFORM + index, std140) uniform
#define BUFFER(index) layout(binding = FIRST_BUFFER + index, std430)
#define IMAGE(index) layout(binding = FIRST_IMAGE + index) uniform

// Reads a word that other invocations change with atomics. A plain read would be a data race.
#define RELAXED_LOAD(word) atomicLoad(word, gl_ScopeDevice, gl_StorageSemanticsNone, gl_SemanticsRelaxed)

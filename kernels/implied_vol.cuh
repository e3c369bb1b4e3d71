// gpugreeks::implied_vol, for float and double, on the device and on the host.
// Printed from the Python formula; do not edit. Outputs that are not read cost nothing.
// Never compile it with fast-math.

#ifndef GPUGREEKS_HELPERS
#define GPUGREEKS_HELPERS

#ifdef __CUDACC__
#define GPUGREEKS_FUNCTION __host__ __device__ inline
#else
#define GPUGREEKS_FUNCTION inline
#endif
#ifndef __CUDACC_RTC__
#include <math.h>
#endif

namespace gpugreeks {

#ifdef __CUDA_ARCH__
template <typename T> GPUGREEKS_FUNCTION T infinity() { return __int_as_float(0x7f800000); }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return __int_as_float(0x7fc00000); }
#else
template <typename T> GPUGREEKS_FUNCTION T infinity() { return INFINITY; }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return NAN; }
#endif
template <typename T> GPUGREEKS_FUNCTION bool is_nan(T x) { return x != x; }
template <typename T> GPUGREEKS_FUNCTION T nan_if(bool c, T x) { return c ? not_a_number<T>() : x; }
template <typename T> GPUGREEKS_FUNCTION T larger(T a, T b) { return a > b ? a : b; }
template <typename T> GPUGREEKS_FUNCTION T smaller(T a, T b) { return a < b ? a : b; }

GPUGREEKS_FUNCTION double mantissa(double x) { int e; return frexp(x, &e); }
GPUGREEKS_FUNCTION double exponent(double x) { int e; frexp(x, &e); return double(e); }

GPUGREEKS_FUNCTION float mantissa(float x) { int e; return frexpf(x, &e); }
GPUGREEKS_FUNCTION float exponent(float x) { int e; frexpf(x, &e); return float(e); }

// A product that is zero where the weight is, even if the factor is infinite.
GPUGREEKS_FUNCTION double times(double weight, double factor) {
  return weight == 0.0 ? 0.0 : weight * factor;
}

GPUGREEKS_FUNCTION float times(float weight, float factor) {
  return weight == 0.0f ? 0.0f : weight * factor;
}

// ln(a / b), accurate near a = b and free of overflow.
GPUGREEKS_FUNCTION double log_ratio(double a, double b) {
  const double t1 = mantissa(a);
  const double t2 = mantissa(b);
  const bool is3 = t1 * 1.4142135623730951 < t2;
  const bool is4 = t2 < t1 * 0.7071067811865476;
  const double t5 = exponent(a) - exponent(b);
  const double t6 = is4 ? t5 + 1.0 : t5;
  const double t7 = is3 ? t1 + t1 : t1;
  const double t8 = is4 ? t2 + t2 : t2;
  const double t9 = (t7 - t8) / (t7 + t8);
  const double t10 = t9 * t9;
  const double t11 = t10 * t10;
  const double t12 = fma(fma(0.15314033295099747, t11, 0.22222198560884446), t11, 0.3999999999941415);
  const double t13 = fma(fma(0.14796127595282332, t11, 0.18183564981675324), t11, 0.28571428742505356);
  const double t14 = fma(t9 * t10, fma(t12, t10, fma(t13, t11, 0.6666666666666734)), t9 + t9);
  const double t15 = b == 0.0 ? infinity<double>() : fma(is3 ? t6 - 1.0 : t6, 0.6931471805599453, t14);
  return t15;
}

GPUGREEKS_FUNCTION float log_ratio(float a, float b) {
  const float t1 = mantissa(a);
  const float t2 = mantissa(b);
  const bool is3 = t1 * 1.4142135f < t2;
  const bool is4 = t2 < t1 * 0.70710677f;
  const float t5 = exponent(a) - exponent(b);
  const float t6 = is4 ? t5 + 1.0f : t5;
  const float t7 = is3 ? t1 + t1 : t1;
  const float t8 = is4 ? t2 + t2 : t2;
  const float t9 = (t7 - t8) / (t7 + t8);
  const float t10 = t9 * t9;
  const float t11 = fmaf(0.39977533f, t10, fmaf(0.2987194f, t10 * t10, 0.66666776f));
  const float t12 = fmaf(is3 ? t6 - 1.0f : t6, 0.6931472f, fmaf(t9 * t10, t11, t9 + t9));
  return b == 0.0f ? infinity<float>() : t12;
}

// Mills' ratio, the normal tail over the normal density, for z >= -0.5.
GPUGREEKS_FUNCTION double mills(double z) {
  const double t1 = smaller(1000000000.0, z);
  const double t2 = fma(fma(4.762985994965875e-07, t1, 1.4850207272512522e-05), t1, 0.0002264032382474509);
  const double t3 = fma(fma(t2, t1, 0.002199485571349835), t1, 0.014984740399973082);
  const double t4 = fma(fma(t3, t1, 0.07455248194186453), t1, 0.27403571203787974);
  const double t5 = fma(fma(t4, t1, 0.7358781280710327), t1, 1.3878072893492601);
  const double t6 = fma(fma(t5, t1, 1.6749291052242203), t1, 1.0);
  const double t7 = fma(fma(4.7629859948490873e-07, t1, 1.485020727610287e-05), t1, 0.0002254506406147061);
  const double t8 = fma(fma(t7, t1, 0.0021697851853985563), t1, 0.014536695717301146);
  const double t9 = fma(fma(t8, t1, 0.07030204718028008), t1, 0.246294295130946);
  const double t10 = fma(fma(t9, t1, 0.6076806970894028), t1, 0.9730198458653455);
  return t6 / fma(z, t6, fma(t10, t1, 0.7978845608028654));
}

GPUGREEKS_FUNCTION float mills(float z) {
  const float t1 = smaller(5000.0f, z);
  const float t2 = fmaf(fmaf(0.0021575931f, t1, 0.02722503f), t1, 0.16073732f);
  const float t3 = fmaf(fmaf(fmaf(t2, t1, 0.54500437f), t1, 1.0653938f), t1, 1.0f);
  const float t4 = fmaf(fmaf(0.0021577852f, t1, 0.027213003f), t1, 0.15671448f);
  const float t5 = fmaf(z, t3, fmaf(fmaf(t4, t1, 0.486681f), t1, 0.7978846f));
  return t3 / t5;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_HELPERS

#ifndef GPUGREEKS_IMPLIED_VOL_CUH
#define GPUGREEKS_IMPLIED_VOL_CUH

namespace gpugreeks {

template <typename T> struct implied_vol_outputs {
  T vol, status;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION implied_vol_outputs<double> implied_vol(double sign, double price,
    double spot, double strike, double expiry, double rate, double dividend) {
  const bool is1 = fabs(sign) == 1.0;
  const bool is2 = price == price;
  const bool is3 = 0.0 < spot && spot < infinity<double>();
  const bool is4 = is1 != (sign == sign) || is2 != is2 || is3 != (spot == spot);
  const bool is5 = -infinity<double>() < rate && rate < infinity<double>();
  const bool is6 = -infinity<double>() < dividend && dividend < infinity<double>();
  const bool is7 = is4 || is5 != (rate == rate) || is6 != (dividend == dividend);
  const bool is8 = 0.0 <= strike && strike < infinity<double>();
  const bool is9 = -infinity<double>() < expiry && expiry < infinity<double>();
  const bool illegal = is7 || is8 != (strike == strike) || is9 != (expiry == expiry);
  const bool unusable = !(is1 && is2 && is3 && is5 && is6 && is8 && is9);
  const double log_spot_over_strike = log_ratio(spot, strike);
  const double t10 = exp(larger(-rate, -dividend) * expiry);
  const double carry = rate - dividend;
  const bool is11 = 0.0 < carry;
  const double t12 = -fabs(carry) * expiry;
  const double t13 = exp(t12);
  const double asset_discount = t10 * (is11 ? 1.0 : t13);
  const double discount_spread = t10 * -expm1(t12);
  const double t14 = asset_discount * (spot - strike) + discount_spread * (is11 ? strike : -strike);
  const double asset = spot * asset_discount;
  const double discount = t10 * (is11 ? t13 : 1.0);
  const double cash = strike * discount;
  const double asset_less_cash = fabs(log_spot_over_strike) < 0.5 ? t14 : asset - cash;
  const double t15 = larger(0.0, sign * asset_less_cash);
  const double time_value = price - t15;
  const double t16 = larger(cash, asset);
  const double t17 = 0.0 < t15 ? 8.881784197001252e-16 * t16 : 0.0;
  const bool is18 = time_value <= smaller(2.220446049250313e-13 * t15, t17 * 0.5);
  const double t19 = 0.0 < sign ? asset : cash;
  const double t20 = time_value < -t17 ? 1.0 : (!is18 && t19 <= price ? 2.0 : 0.0);
  const double status = expiry <= 0.0 ? 3.0 : t20;
  const double t21 = smaller(cash, asset);
  const double value = larger(2.3e-308, time_value / t21);
  const double t22 = 1.0 / t16;
  const double t23 = value * (t21 * t22);
  const double t24 = fabs(asset_less_cash) * t22;
  const double t25 = 1.0 / (2.0 * t23 + t24);
  const double room = (t19 - price) / t21;
  const double t26 = 2.0 * value * (t23 * t25) + (value - room) * (t24 * t25);
  const double moneyness = log_spot_over_strike + carry * expiry;
  const double t27 = fabs(moneyness);
  const double t28 = 2.0 * t27;
  const double t29 = fabs(t26);
  const double t30 = larger(2.3e-308, value * t25 * (t23 + 1.0) * (room * t25 * (t23 + t24)));
  const double t31 = log_ratio(0.25, t30);
  const double t32 = 4.330746750799873 - t31 * 0.5;
  const double t33 = sqrt(2.0 * (sqrt(t32 * t32 + t31 * 6.802721088435375) - t32));
  const double t34 = t29 < 0.1 ? t29 * 1.2533141373155001 : t33;
  const double t35 = t34 + (0.0 < t27 ? sqrt(t34 * t34 + t28) : t34);
  const double deviation_0 = t26 < 0.0 ? t28 / t35 : t35;
  const double per_deviation = 1.0 / deviation_0;
  const double centre = times(t27, per_deviation);
  const double distance = fabs(centre);
  const double z = distance - deviation_0 * 0.5;
  const bool reflected = z < -0.5;
  const double t36 = smaller(1000000000.0, reflected ? -z : z);
  const double t37 = fma(4.762985994965875e-07, t36, 1.4850207272512522e-05);
  const double t38 = fma(t37, t36, 0.0002264032382474509);
  const double t39 = fma(t38, t36, 0.002199485571349835);
  const double t40 = fma(t39, t36, 0.014984740399973082);
  const double t41 = fma(t40, t36, 0.07455248194186453);
  const double t42 = fma(t41, t36, 0.27403571203787974);
  const double t43 = fma(t42, t36, 0.7358781280710327);
  const double t44 = fma(t43, t36, 1.3878072893492601);
  const double t45 = fma(t44, t36, 1.6749291052242203);
  const double t46 = fma(t45, t36, 1.0);
  const double t47 = fma(4.7629859948490873e-07, t36, 1.485020727610287e-05);
  const double t48 = fma(t47, t36, 0.0002254506406147061);
  const double t49 = fma(t48, t36, 0.0021697851853985563);
  const double t50 = fma(t49, t36, 0.014536695717301146);
  const double t51 = fma(t50, t36, 0.07030204718028008);
  const double t52 = fma(t51, t36, 0.246294295130946);
  const double t53 = fma(t52, t36, 0.6076806970894028);
  const double t54 = fma(t53, t36, 0.9730198458653455);
  const double t55 = fma(t54, t36, 0.7978845608028654);
  const double t56 = 1.0 / fma(t36, t46, t55);
  const double mills_near = t46 * t56;
  const double t57 = smaller(1000000000.0, reflected ? distance + distance : deviation_0);
  const double t58 = t36 + t57;
  const double t59 = fma(fma(fma(4.762985994965875e-07, t58, t37), t58, t38), t58, t39);
  const double t60 = fma(fma(fma(fma(t59, t58, t40), t58, t41), t58, t42), t58, t43);
  const double t61 = fma(fma(t60, t58, t44), t58, t45);
  const double t62 = fma(t57, t61, t46);
  const double t63 = fma(fma(fma(4.7629859948490873e-07, t58, t47), t58, t48), t58, t49);
  const double t64 = fma(fma(fma(fma(t63, t58, t50), t58, t51), t58, t52), t58, t53);
  const double t65 = fma(t64, t58, t54);
  const double t66 = 1.0 / fma(t58, t62, fma(t57, t65, t55));
  const double mills_far = t62 * t66;
  const double mills_difference = fma(t46, t62 + t65, -t55 * t61) * t56 * (t57 * t66);
  const double t67 = reflected ? mills_near + mills_far : mills_difference;
  const double t68 = log_ratio(t67, 2.5066282746310002 * (reflected ? room : value));
  const double t69 = t68 - z * z * 0.5;
  const double t70 = -t69 * ((reflected ? -t67 : t67) * per_deviation);
  const double t71 = z * (z + deviation_0);
  const double t72 = t70 * t71 + t69;
  const double t73 = t70 * t70 * (t71 * (t71 - 3.0) - deviation_0 * deviation_0);
  const double t74 = (t73 + t69 * (3.0 * t70 * t71 + 2.0 * t69)) * 0.16666666666666666;
  const double t75 = smaller(1.0, t70 * (1.0 + t72 * 0.5) / (1.0 + t72 + t74));
  const double deviation_1 = deviation_0 + deviation_0 * larger(-0.5, t75);
  const double per_deviation_2 = 1.0 / deviation_1;
  const double centre_2 = times(t27, per_deviation_2);
  const double distance_2 = fabs(centre_2);
  const double z_2 = distance_2 - deviation_1 * 0.5;
  const bool reflected_2 = z_2 < -0.5;
  const double t76 = smaller(1000000000.0, reflected_2 ? -z_2 : z_2);
  const double t77 = fma(4.762985994965875e-07, t76, 1.4850207272512522e-05);
  const double t78 = fma(t77, t76, 0.0002264032382474509);
  const double t79 = fma(t78, t76, 0.002199485571349835);
  const double t80 = fma(t79, t76, 0.014984740399973082);
  const double t81 = fma(t80, t76, 0.07455248194186453);
  const double t82 = fma(t81, t76, 0.27403571203787974);
  const double t83 = fma(t82, t76, 0.7358781280710327);
  const double t84 = fma(t83, t76, 1.3878072893492601);
  const double t85 = fma(t84, t76, 1.6749291052242203);
  const double t86 = fma(t85, t76, 1.0);
  const double t87 = fma(4.7629859948490873e-07, t76, 1.485020727610287e-05);
  const double t88 = fma(t87, t76, 0.0002254506406147061);
  const double t89 = fma(t88, t76, 0.0021697851853985563);
  const double t90 = fma(t89, t76, 0.014536695717301146);
  const double t91 = fma(t90, t76, 0.07030204718028008);
  const double t92 = fma(t91, t76, 0.246294295130946);
  const double t93 = fma(t92, t76, 0.6076806970894028);
  const double t94 = fma(t93, t76, 0.9730198458653455);
  const double t95 = fma(t94, t76, 0.7978845608028654);
  const double t96 = 1.0 / fma(t76, t86, t95);
  const double mills_near_2 = t86 * t96;
  const double t97 = smaller(1000000000.0, reflected_2 ? distance_2 + distance_2 : deviation_1);
  const double t98 = t76 + t97;
  const double t99 = fma(fma(fma(4.762985994965875e-07, t98, t77), t98, t78), t98, t79);
  const double t100 = fma(fma(fma(fma(t99, t98, t80), t98, t81), t98, t82), t98, t83);
  const double t101 = fma(fma(t100, t98, t84), t98, t85);
  const double t102 = fma(t97, t101, t86);
  const double t103 = fma(fma(fma(4.7629859948490873e-07, t98, t87), t98, t88), t98, t89);
  const double t104 = fma(fma(fma(fma(t103, t98, t90), t98, t91), t98, t92), t98, t93);
  const double t105 = fma(t104, t98, t94);
  const double t106 = 1.0 / fma(t98, t102, fma(t97, t105, t95));
  const double mills_far_2 = t102 * t106;
  const double mills_difference_2 = fma(t86, t102 + t105, -t95 * t101) * t96 * (t97 * t106);
  const double t107 = reflected_2 ? mills_near_2 + mills_far_2 : mills_difference_2;
  const double t108 = log_ratio(t107, 2.5066282746310002 * (reflected_2 ? room : value));
  const double t109 = t108 - z_2 * z_2 * 0.5;
  const double t110 = -t109 * ((reflected_2 ? -t107 : t107) * per_deviation_2);
  const double t111 = z_2 * (z_2 + deviation_1);
  const double t112 = t110 * t111 + t109;
  const double t113 = t110 * t110 * (t111 * (t111 - 3.0) - deviation_1 * deviation_1);
  const double t114 = (t113 + t109 * (3.0 * t110 * t111 + 2.0 * t109)) * 0.16666666666666666;
  const double t115 = smaller(1.0, t110 * (1.0 + t112 * 0.5) / (1.0 + t112 + t114));
  const double deviation_2 = deviation_1 + deviation_1 * larger(-0.5, t115);
  const double per_deviation_3 = 1.0 / deviation_2;
  const double centre_3 = times(t27, per_deviation_3);
  const double distance_3 = fabs(centre_3);
  const double z_3 = distance_3 - deviation_2 * 0.5;
  const bool reflected_3 = z_3 < -0.5;
  const double t116 = smaller(1000000000.0, reflected_3 ? -z_3 : z_3);
  const double t117 = fma(4.762985994965875e-07, t116, 1.4850207272512522e-05);
  const double t118 = fma(t117, t116, 0.0002264032382474509);
  const double t119 = fma(t118, t116, 0.002199485571349835);
  const double t120 = fma(t119, t116, 0.014984740399973082);
  const double t121 = fma(t120, t116, 0.07455248194186453);
  const double t122 = fma(t121, t116, 0.27403571203787974);
  const double t123 = fma(t122, t116, 0.7358781280710327);
  const double t124 = fma(t123, t116, 1.3878072893492601);
  const double t125 = fma(t124, t116, 1.6749291052242203);
  const double t126 = fma(t125, t116, 1.0);
  const double t127 = fma(4.7629859948490873e-07, t116, 1.485020727610287e-05);
  const double t128 = fma(t127, t116, 0.0002254506406147061);
  const double t129 = fma(t128, t116, 0.0021697851853985563);
  const double t130 = fma(t129, t116, 0.014536695717301146);
  const double t131 = fma(t130, t116, 0.07030204718028008);
  const double t132 = fma(t131, t116, 0.246294295130946);
  const double t133 = fma(t132, t116, 0.6076806970894028);
  const double t134 = fma(t133, t116, 0.9730198458653455);
  const double t135 = fma(t134, t116, 0.7978845608028654);
  const double t136 = 1.0 / fma(t116, t126, t135);
  const double mills_near_3 = t126 * t136;
  const double t137 = smaller(1000000000.0, reflected_3 ? distance_3 + distance_3 : deviation_2);
  const double t138 = t116 + t137;
  const double t139 = fma(fma(fma(4.762985994965875e-07, t138, t117), t138, t118), t138, t119);
  const double t140 = fma(fma(fma(fma(t139, t138, t120), t138, t121), t138, t122), t138, t123);
  const double t141 = fma(fma(t140, t138, t124), t138, t125);
  const double t142 = fma(t137, t141, t126);
  const double t143 = fma(fma(fma(4.7629859948490873e-07, t138, t127), t138, t128), t138, t129);
  const double t144 = fma(fma(fma(fma(t143, t138, t130), t138, t131), t138, t132), t138, t133);
  const double t145 = fma(t144, t138, t134);
  const double t146 = 1.0 / fma(t138, t142, fma(t137, t145, t135));
  const double mills_far_3 = t142 * t146;
  const double mills_difference_3 = fma(t126, t142 + t145, -t135 * t141) * t136 * (t137 * t146);
  const double t147 = reflected_3 ? mills_near_3 + mills_far_3 : mills_difference_3;
  const double t148 = log_ratio(t147, 2.5066282746310002 * (reflected_3 ? room : value));
  const double t149 = t148 - z_3 * z_3 * 0.5;
  const double t150 = -t149 * ((reflected_3 ? -t147 : t147) * per_deviation_3);
  const double t151 = z_3 * (z_3 + deviation_2);
  const double t152 = t150 * t151 + t149;
  const double t153 = t150 * t150 * (t151 * (t151 - 3.0) - deviation_2 * deviation_2);
  const double t154 = (t153 + t149 * (3.0 * t150 * t151 + 2.0 * t149)) * 0.16666666666666666;
  const double t155 = smaller(1.0, t150 * (1.0 + t152 * 0.5) / (1.0 + t152 + t154));
  const double t156 = (deviation_2 + deviation_2 * larger(-0.5, t155)) / sqrt(expiry);
  const double vol = nan_if(0.0 < status, is18 ? 0.0 : t156);

  implied_vol_outputs<double> out;
  out.vol = nan_if(unusable, vol);
  out.status = unusable ? 4.0 : status;
  out.illegal = illegal;
  return out;
}

GPUGREEKS_FUNCTION implied_vol_outputs<float> implied_vol(float sign, float price, float spot,
    float strike, float expiry, float rate, float dividend) {
  const bool is1 = fabsf(sign) == 1.0f;
  const bool is2 = price == price;
  const bool is3 = 0.0f < spot && spot < infinity<float>();
  const bool is4 = is1 != (sign == sign) || is2 != is2 || is3 != (spot == spot);
  const bool is5 = -infinity<float>() < rate && rate < infinity<float>();
  const bool is6 = -infinity<float>() < dividend && dividend < infinity<float>();
  const bool is7 = is4 || is5 != (rate == rate) || is6 != (dividend == dividend);
  const bool is8 = 0.0f <= strike && strike < infinity<float>();
  const bool is9 = -infinity<float>() < expiry && expiry < infinity<float>();
  const bool illegal = is7 || is8 != (strike == strike) || is9 != (expiry == expiry);
  const bool unusable = !(is1 && is2 && is3 && is5 && is6 && is8 && is9);
  const float log_spot_over_strike = log_ratio(spot, strike);
  const float t10 = expf(larger(-rate, -dividend) * expiry);
  const float carry = rate - dividend;
  const bool is11 = 0.0f < carry;
  const float t12 = -fabsf(carry) * expiry;
  const float t13 = expf(t12);
  const float asset_discount = t10 * (is11 ? 1.0f : t13);
  const float discount_spread = t10 * -expm1f(t12);
  const float t14 = asset_discount * (spot - strike) + discount_spread * (is11 ? strike : -strike);
  const float asset = spot * asset_discount;
  const float discount = t10 * (is11 ? t13 : 1.0f);
  const float cash = strike * discount;
  const float asset_less_cash = fabsf(log_spot_over_strike) < 0.5f ? t14 : asset - cash;
  const float t15 = larger(0.0f, sign * asset_less_cash);
  const float time_value = price - t15;
  const float t16 = larger(cash, asset);
  const float t17 = 0.0f < t15 ? 4.7683716e-07f * t16 : 0.0f;
  const bool is18 = time_value <= smaller(0.00011920929f * t15, t17 * 0.5f);
  const float t19 = 0.0f < sign ? asset : cash;
  const float t20 = time_value < -t17 ? 1.0f : (!is18 && t19 <= price ? 2.0f : 0.0f);
  const float status = expiry <= 0.0f ? 3.0f : t20;
  const float t21 = smaller(cash, asset);
  const float value = larger(1.2e-38f, time_value / t21);
  const float t22 = 1.0f / t16;
  const float t23 = value * (t21 * t22);
  const float t24 = fabsf(asset_less_cash) * t22;
  const float t25 = 1.0f / (2.0f * t23 + t24);
  const float room = (t19 - price) / t21;
  const float t26 = 2.0f * value * (t23 * t25) + (value - room) * (t24 * t25);
  const float moneyness = log_spot_over_strike + carry * expiry;
  const float t27 = fabsf(moneyness);
  const float t28 = 2.0f * t27;
  const float t29 = fabsf(t26);
  const float t30 = larger(1.2e-38f, value * t25 * (t23 + 1.0f) * (room * t25 * (t23 + t24)));
  const float t31 = log_ratio(0.25f, t30);
  const float t32 = 4.3307467f - t31 * 0.5f;
  const float t33 = t29 < 0.1f ? t29 * 1.2533141f : sqrtf(2.0f * (sqrtf(t32 * t32 + t31 * 6.802721f) - t32));
  const float t34 = t33 + (0.0f < t27 ? sqrtf(t33 * t33 + t28) : t33);
  const float deviation_0 = t26 < 0.0f ? t28 / t34 : t34;
  const float per_deviation = 1.0f / deviation_0;
  const float centre = times(t27, per_deviation);
  const float distance = fabsf(centre);
  const float z = distance - deviation_0 * 0.5f;
  const bool reflected = z < -0.5f;
  const float t35 = smaller(5000.0f, reflected ? -z : z);
  const float t36 = fmaf(0.0021575931f, t35, 0.02722503f);
  const float t37 = fmaf(t36, t35, 0.16073732f);
  const float t38 = fmaf(t37, t35, 0.54500437f);
  const float t39 = fmaf(t38, t35, 1.0653938f);
  const float t40 = fmaf(t39, t35, 1.0f);
  const float t41 = fmaf(0.0021577852f, t35, 0.027213003f);
  const float t42 = fmaf(t41, t35, 0.15671448f);
  const float t43 = fmaf(t42, t35, 0.486681f);
  const float t44 = fmaf(t43, t35, 0.7978846f);
  const float t45 = 1.0f / fmaf(t35, t40, t44);
  const float mills_near = t40 * t45;
  const float t46 = smaller(5000.0f, reflected ? distance + distance : deviation_0);
  const float t47 = t35 + t46;
  const float t48 = fmaf(fmaf(fmaf(0.0021575931f, t47, t36), t47, t37), t47, t38);
  const float t49 = fmaf(t48, t47, t39);
  const float t50 = fmaf(t46, t49, t40);
  const float t51 = fmaf(fmaf(fmaf(0.0021577852f, t47, t41), t47, t42), t47, t43);
  const float t52 = 1.0f / fmaf(t47, t50, fmaf(t46, t51, t44));
  const float mills_far = t50 * t52;
  const float mills_difference = fmaf(t40, t50 + t51, -t44 * t49) * t45 * (t46 * t52);
  const float t53 = reflected ? mills_near + mills_far : mills_difference;
  const float t54 = log_ratio(t53, 2.5066283f * (reflected ? room : value)) - z * z * 0.5f;
  const float t55 = -t54 * ((reflected ? -t53 : t53) * per_deviation);
  const float t56 = z * (z + deviation_0);
  const float t57 = t55 * t56 + t54;
  const float t58 = t55 * t55 * (t56 * (t56 - 3.0f) - deviation_0 * deviation_0);
  const float t59 = (t58 + t54 * (3.0f * t55 * t56 + 2.0f * t54)) * 0.16666667f;
  const float t60 = smaller(1.0f, t55 * (1.0f + t57 * 0.5f) / (1.0f + t57 + t59));
  const float deviation_1 = deviation_0 + deviation_0 * larger(-0.5f, t60);
  const float per_deviation_2 = 1.0f / deviation_1;
  const float centre_2 = times(t27, per_deviation_2);
  const float distance_2 = fabsf(centre_2);
  const float z_2 = distance_2 - deviation_1 * 0.5f;
  const bool reflected_2 = z_2 < -0.5f;
  const float t61 = smaller(5000.0f, reflected_2 ? -z_2 : z_2);
  const float t62 = fmaf(0.0021575931f, t61, 0.02722503f);
  const float t63 = fmaf(t62, t61, 0.16073732f);
  const float t64 = fmaf(t63, t61, 0.54500437f);
  const float t65 = fmaf(t64, t61, 1.0653938f);
  const float t66 = fmaf(t65, t61, 1.0f);
  const float t67 = fmaf(0.0021577852f, t61, 0.027213003f);
  const float t68 = fmaf(t67, t61, 0.15671448f);
  const float t69 = fmaf(t68, t61, 0.486681f);
  const float t70 = fmaf(t69, t61, 0.7978846f);
  const float t71 = 1.0f / fmaf(t61, t66, t70);
  const float mills_near_2 = t66 * t71;
  const float t72 = smaller(5000.0f, reflected_2 ? distance_2 + distance_2 : deviation_1);
  const float t73 = t61 + t72;
  const float t74 = fmaf(fmaf(fmaf(0.0021575931f, t73, t62), t73, t63), t73, t64);
  const float t75 = fmaf(t74, t73, t65);
  const float t76 = fmaf(t72, t75, t66);
  const float t77 = fmaf(fmaf(fmaf(0.0021577852f, t73, t67), t73, t68), t73, t69);
  const float t78 = 1.0f / fmaf(t73, t76, fmaf(t72, t77, t70));
  const float mills_far_2 = t76 * t78;
  const float mills_difference_2 = fmaf(t66, t76 + t77, -t70 * t75) * t71 * (t72 * t78);
  const float t79 = reflected_2 ? mills_near_2 + mills_far_2 : mills_difference_2;
  const float t80 = log_ratio(t79, 2.5066283f * (reflected_2 ? room : value));
  const float t81 = t80 - z_2 * z_2 * 0.5f;
  const float t82 = -t81 * ((reflected_2 ? -t79 : t79) * per_deviation_2);
  const float t83 = z_2 * (z_2 + deviation_1);
  const float t84 = t82 * t83 + t81;
  const float t85 = t82 * t82 * (t83 * (t83 - 3.0f) - deviation_1 * deviation_1);
  const float t86 = (t85 + t81 * (3.0f * t82 * t83 + 2.0f * t81)) * 0.16666667f;
  const float t87 = smaller(1.0f, t82 * (1.0f + t84 * 0.5f) / (1.0f + t84 + t86));
  const float deviation_2 = deviation_1 + deviation_1 * larger(-0.5f, t87);
  const float per_deviation_3 = 1.0f / deviation_2;
  const float centre_3 = times(t27, per_deviation_3);
  const float distance_3 = fabsf(centre_3);
  const float z_3 = distance_3 - deviation_2 * 0.5f;
  const bool reflected_3 = z_3 < -0.5f;
  const float t88 = smaller(5000.0f, reflected_3 ? -z_3 : z_3);
  const float t89 = fmaf(0.0021575931f, t88, 0.02722503f);
  const float t90 = fmaf(t89, t88, 0.16073732f);
  const float t91 = fmaf(t90, t88, 0.54500437f);
  const float t92 = fmaf(t91, t88, 1.0653938f);
  const float t93 = fmaf(t92, t88, 1.0f);
  const float t94 = fmaf(0.0021577852f, t88, 0.027213003f);
  const float t95 = fmaf(t94, t88, 0.15671448f);
  const float t96 = fmaf(t95, t88, 0.486681f);
  const float t97 = fmaf(t96, t88, 0.7978846f);
  const float t98 = 1.0f / fmaf(t88, t93, t97);
  const float mills_near_3 = t93 * t98;
  const float t99 = smaller(5000.0f, reflected_3 ? distance_3 + distance_3 : deviation_2);
  const float t100 = t88 + t99;
  const float t101 = fmaf(fmaf(fmaf(0.0021575931f, t100, t89), t100, t90), t100, t91);
  const float t102 = fmaf(t101, t100, t92);
  const float t103 = fmaf(t99, t102, t93);
  const float t104 = fmaf(fmaf(fmaf(0.0021577852f, t100, t94), t100, t95), t100, t96);
  const float t105 = 1.0f / fmaf(t100, t103, fmaf(t99, t104, t97));
  const float mills_far_3 = t103 * t105;
  const float mills_difference_3 = fmaf(t93, t103 + t104, -t97 * t102) * t98 * (t99 * t105);
  const float t106 = reflected_3 ? mills_near_3 + mills_far_3 : mills_difference_3;
  const float t107 = log_ratio(t106, 2.5066283f * (reflected_3 ? room : value));
  const float t108 = t107 - z_3 * z_3 * 0.5f;
  const float t109 = -t108 * ((reflected_3 ? -t106 : t106) * per_deviation_3);
  const float t110 = z_3 * (z_3 + deviation_2);
  const float t111 = t109 * t110 + t108;
  const float t112 = t109 * t109 * (t110 * (t110 - 3.0f) - deviation_2 * deviation_2);
  const float t113 = (t112 + t108 * (3.0f * t109 * t110 + 2.0f * t108)) * 0.16666667f;
  const float t114 = smaller(1.0f, t109 * (1.0f + t111 * 0.5f) / (1.0f + t111 + t113));
  const float t115 = (deviation_2 + deviation_2 * larger(-0.5f, t114)) / sqrtf(expiry);
  const float vol = nan_if(0.0f < status, is18 ? 0.0f : t115);

  implied_vol_outputs<float> out;
  out.vol = nan_if(unusable, vol);
  out.status = unusable ? 4.0f : status;
  out.illegal = illegal;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_IMPLIED_VOL_CUH
